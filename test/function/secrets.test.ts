import { expect, setDefaultTimeout, test } from "bun:test";
import { partition } from "@aws-sdk/core/client";
import { defineFunction } from "bunstrap";
import { loadSecrets } from "bunstrap/secrets";
import { invoke } from "bunstrap/testing";
import { endpointOf } from "../../src/secrets/secrets-manager.js";
import { invokeOnce } from "../support/lambda.js";
import { dummyAws, HANG_MS, serve } from "../support/tools.js";

setDefaultTimeout(HANG_MS);

const secret = (SecretString) => Response.json({ SecretString });
const refusal = (__type, status = 400) => Response.json({ __type, message: "token hunter2" }, { status });
const secretsManager = (answer) => serve(async (request) => answer((await request.json()).SecretId, request.headers));

function load(server, ENVIRONMENT_SECRETS, options) {
  const handle = (_, { app }) => {
    console.log(app);
    return Object.fromEntries(app.keys().map((key) => [key, app.get(key).get()]));
  };
  const env = { ...dummyAws(server.url), AWS_SESSION_TOKEN: "session", ENVIRONMENT_SECRETS };
  return invoke(defineFunction({ init: (environment) => loadSecrets(environment, options), handle }), {}, { env });
}

test("loads in parallel, signed for each secret's region; later ones win, and no value is logged", async () => {
  const arn = "arn:aws:secretsmanager:eu-west-1:000000000000:secret:b";
  const both = Promise.withResolvers();
  const seen = new Map();
  await using server = secretsManager(async (id, headers) => {
    if (seen.set(id, headers).size === 2) both.resolve();
    await both.promise;
    if (id === "a") await Bun.sleep(20);
    return secret(id === "a" ? '{"X":"first","PORT":5432}' : '{"X":"hunter2"}');
  });
  const call = load(server, ` a, ${arn},`);
  expect(await call).toEqual({ X: "hunter2", PORT: "5432" });
  expect(seen.get("a").get("authorization")).toMatch(
    /^AWS4-HMAC-SHA256 Credential=AKIDEXAMPLE\/\d{8}\/us-east-1\/secretsmanager\/.*Signature=[\da-f]{64}$/,
  );
  expect(seen.get(arn).get("authorization")).toContain("/eu-west-1/");
  expect(seen.get("a").get("x-amz-security-token")).toBe("session");
  expect(call.logs.join()).toContain("X, PORT");
  expect(call.logs.join()).not.toContain("hunter2");
});

test("asks for nothing when none are listed, and retries when throttled", async () => {
  let calls = 0;
  await using server = secretsManager(() => (++calls < 3 ? refusal("ThrottlingException") : secret('{"A":"1"}')));
  expect([await load(server, undefined), calls]).toEqual([{}, 0]);
  expect([await load(server, "a"), calls]).toEqual([{ A: "1" }, 3]);
});

test.each([
  [() => refusal("AccessDeniedException"), "secretsmanager:GetSecretValue"],
  [() => refusal("InvalidSignatureException", 403), "InvalidSignatureException"],
  [() => secret("hunter2"), "not a JSON object"],
  [() => Response.json({ SecretBinary: "hunter2" }), "no SecretString"],
  [() => new Promise(() => {}), "no answer within 200 ms"],
])("a failure names the secret, never its value (%#)", async (answer, message) => {
  await using server = secretsManager(answer);
  const call = load(server, "prod/db", { timeoutMs: 200 });
  const error = await call.catch((thrown) => thrown);
  expect(error.message).toContain("prod/db");
  expect(error.message).toContain(message);
  expect(call.logs.join()).not.toContain("hunter2");
});

test("examples/secret-greeting greets from a secret, and does not start without it", async () => {
  await using server = secretsManager((id) =>
    id === "words" ? secret('{"GREETING":"Psst"}') : refusal("ResourceNotFoundException"),
  );
  const greet = (ENVIRONMENT_SECRETS) =>
    invokeOnce(
      "examples/secret-greeting/index.ts",
      { name: "Ada" },
      { env: { ...dummyAws(server.url), ENVIRONMENT_SECRETS } },
    );
  expect((await greet("words")).json()).toEqual({ greeting: "Psst, Ada!" });
  expect((await greet("other")).error).toMatchObject({
    errorType: "SecretError",
    errorMessage: expect.stringContaining("other"),
  });
});

test("under SnapStart, the credentials come from Lambda's endpoint", async () => {
  const answers = [
    new Response("", { status: 500 }),
    Response.json({ AccessKeyId: "ASIAFROMURL", SecretAccessKey: "s", Token: "t" }),
  ];
  await using endpoint = serve(({ headers }) =>
    headers.get("authorization") === "token" ? answers.shift() : refusal("", 401),
  );
  await using server = secretsManager((_, headers) => secret(JSON.stringify({ BY: headers.get("authorization") })));
  const env = {
    AWS_ENDPOINT_URL: server.url,
    AWS_CONTAINER_CREDENTIALS_FULL_URI: endpoint.url,
    AWS_CONTAINER_AUTHORIZATION_TOKEN: "token",
    ENVIRONMENT_SECRETS: "a",
  };
  const definition = defineFunction({ init: loadSecrets, handle: (_, { app }) => app.get("BY").get() });
  expect(await invoke(definition, {}, { env })).toContain("ASIAFROMURL");
  const wrong = { ...env, AWS_CONTAINER_AUTHORIZATION_TOKEN: "wrong" };
  await expect(invoke(definition, {}, { env: wrong })).rejects.toThrow("gave no credentials (HTTP 401)");
});

test.each([
  "us-east-1",
  "cn-north-1",
  "us-gov-west-1",
  "eusc-de-east-1",
  "us-iso-east-1",
  "us-isob-east-1",
  "eu-isoe-west-1",
  "us-isof-south-1",
])("the host in %s is under the domain that the SDK knows", (region) => {
  expect(endpointOf(region)).toBe(`https://secretsmanager.${region}.${partition(region).dnsSuffix}`);
});
