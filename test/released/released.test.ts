// What was written against a release keeps working. Add a folder for each release, and never edit one.

import { expect, setDefaultTimeout, test } from "bun:test";
import { cpSync, readFileSync, symlinkSync } from "node:fs";
import { Sandbox } from "bunstrap/testing";
import { mockAws } from "../support/aws.js";
import { invokeOnce } from "../support/lambda.js";
import { CLI, cli, dummyAws, folder, HANG_MS, must, ROOT, run, serve } from "../support/tools.js";
import { typeErrors } from "../support/tsc.js";
import FLAGS from "./0.1.0/flags.json";

setDefaultTimeout(HANG_MS);

const RELEASE = `${import.meta.dir}/0.1.0`;
const ADA = { name: "Ada" };
const GET = { httpMethod: "GET", path: "/hello/Ada" };

test("its examples and the samples of its docs compile", async () => {
  const files = [...new Bun.Glob("{examples,samples}/*.ts").scanSync({ cwd: RELEASE, absolute: true })];
  expect([files.length, await typeErrors(files)]).toEqual([24, ""]);
});

test.concurrent.each([
  ["examples/echo", { a: [1] }, '{"a":[1]}'],
  ["examples/raw", "not JSON", "not JSON"],
  ["examples/hello", ADA, '{"greeting":"Hello, Ada!"}'],
  ["examples/greeting", ADA, '{"greeting":"Hej, Ada!"}'],
  ["examples/secret-greeting", ADA, '{"greeting":"Psst, Ada!"}'],
  ["examples/http", GET, expect.stringContaining("Hello, Ada!")],
  ["examples/queue-consumer", { Records: [{ messageId: "m1", body: "four" }] }, "null"],
  ["examples/stream", {}, "3…\n2…\n1…\nLift-off!\n"],
  ["samples/environment-1", {}, "null"],
  ["samples/environment-2", {}, "null"],
  ["samples/functions-1", { name: "Nobody" }, '{"greeting":"Who?"}'],
  ["samples/functions-2", "bytes", "bytes"],
  ["samples/http-1", GET, expect.stringContaining('\\"path\\":\\"/hello/Ada\\"')],
  ["samples/logs-1", { action: "new-token" }, '{"done":"new-token"}'],
  ["samples/streaming-1", {}, "Ready\nSteady\nGo\n"],
  ["samples/validation-1", { from: "2030-01-01T00:00:00Z" }, '{"until":"2030-01-08T00:00:00.000Z"}'],
  ["samples/validation-2", { email: "none" }, expect.stringContaining('"statusCode":400')],
])("%s answers as it did", async (name, event, reply) => {
  await using secrets = serve(() => Response.json({ SecretString: '{"GREETING":"Psst","DB_PASSWORD":"x"}' }));
  const env = { ...dummyAws(secrets.url), ENVIRONMENT_SECRETS: "app", GREETING: "Hej", TABLE: "orders" };
  const outcome = await invokeOnce(`${RELEASE}/${name}.ts`, event, { env, timeoutMs: 60_000 });
  expect([outcome.error, outcome.text()]).toEqual([undefined, reply]);
});

test("examples/gzip answers as it did", async () => {
  const { body } = await invokeOnce(`${RELEASE}/examples/gzip.ts`, Bun.gzipSync(JSON.stringify(ADA)));
  expect(JSON.parse(Buffer.from(Bun.gunzipSync(body)))).toEqual({ status: 200, message: "Welcome, Ada!" });
});

test("the tests in its docs pass, on a default build", async () => {
  const cwd = folder({ "index.ts": readFileSync(`${RELEASE}/examples/hello.ts`) });
  await must([...CLI, "build", "--no-zip"], { cwd });
  const { code, stderr } = await run(
    [process.execPath, "test", ...[1, 2].map((n) => `${RELEASE}/samples/testing-${n}.ts`)],
    { cwd },
  );
  expect([code, stderr]).toEqual([0, expect.stringContaining("2 pass")]);
});

test.each(Object.entries(FLAGS))("%s takes all of its flags", async (command, flags) => {
  const parser = (await import(`../../src/tools/cli/commands/${command}.js`))[`${command}Command`]().exitOverride();
  // --profile sets AWS_PROFILE, which later tests must not inherit.
  using _restore = { [Symbol.dispose]: () => delete process.env.AWS_PROFILE };
  expect(parser.parseOptions([...flags, "--unheard-of"]).unknown).toEqual(["--unheard-of"]);
});

test("a project with every setting, and a saved event, means what it did", async () => {
  await using aws = mockAws();
  aws.buckets.mine = { objects: {} };
  const cwd = folder();
  cpSync(`${RELEASE}/project`, cwd, { recursive: true });
  symlinkSync(`${ROOT}/node_modules`, `${cwd}/node_modules`);

  const dev = await cli(["dev"], { cwd, stdin: "saved\nexit\n" });
  expect(JSON.parse(dev.stdout)).toEqual({ name: "Ada", stage: "prod", local: "yes", page: "page\n", memory: "256" });

  expect(await cli(["deploy"], { cwd, env: aws.env })).toMatchObject({ code: 0 });
  expect(aws.functions.orders).toMatchObject({
    MemorySize: 256,
    Timeout: 9,
    Role: expect.stringContaining("role/given"),
  });
  expect([aws.functions.orders.Environment.Variables, aws.urls.orders.AuthType]).toEqual([{ STAGE: "prod" }, "NONE"]);
  await using lambda = await Sandbox.start({ command: `${cwd}/out/bootstrap` });
  expect((await lambda.invoke(ADA)).json()).toMatchObject({ name: "Ada", page: "page\n" });
});
