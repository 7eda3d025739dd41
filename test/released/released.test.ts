// What was written against a release keeps working. Add a folder for each release, and never edit one.
// A later folder leaves out the examples and samples that an earlier one has, byte for byte.

import { expect, setDefaultTimeout, test } from "bun:test";
import { cpSync, existsSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { Sandbox } from "bunstrap/testing";
import { runtimeAlias } from "../../src/tools/build/artifacts/runtime-alias.js";
import { mockAws } from "../support/aws.js";
import { putFunction } from "../support/deploy.js";
import { executable, invokeOnce } from "../support/lambda.js";
import { resultOf } from "../support/projects.js";
import { CLI, cli, dummyAws, folder, HANG_MS, must, ROOT, run, serve } from "../support/tools.js";
import { typeErrors } from "../support/tsc.js";
import FLAGS from "./0.1.0/flags.json";
import THIRD_FLAGS from "./89f99a7/flags.json";
import ALIASES from "./89f99a7/stored/runtime-aliases.json";
import TAGS from "./89f99a7/stored/tags.json";
import LATER_FLAGS from "./170cd05/flags.json";

setDefaultTimeout(HANG_MS);

const RELEASE = `${import.meta.dir}/0.1.0`;
const LATER = `${import.meta.dir}/170cd05`;
const THIRD = `${import.meta.dir}/89f99a7`;
const ADA = { name: "Ada" };
const GET = { httpMethod: "GET", path: "/hello/Ada" };

test("its examples and the samples of its docs compile", async () => {
  const files = [...new Bun.Glob("*/{examples,samples}/*.ts").scanSync({ cwd: import.meta.dir, absolute: true })];
  expect([files.length, await typeErrors(files)]).toEqual([29, ""]);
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
  [
    "../170cd05/examples/queue-consumer",
    { Records: [{ messageId: "m1", body: " " }] },
    '{"batchItemFailures":[{"itemIdentifier":"m1"}]}',
  ],
  [
    "../170cd05/samples/events-1",
    { Records: [{ messageId: "m1", body: "{}" }] },
    '{"batchItemFailures":[{"itemIdentifier":"m1"}]}',
  ],
  ["../170cd05/samples/events-2", { Records: [] }, "null"],
  ["../170cd05/samples/http-2", { httpMethod: "GET", path: "/users/7" }, expect.stringContaining('\\"id\\":\\"7\\"')],
])("%s answers as it did [slow]", async (name, event, reply) => {
  await using secrets = serve(() => Response.json({ SecretString: '{"GREETING":"Psst","DB_PASSWORD":"x"}' }));
  const env = { ...dummyAws(secrets.url), ENVIRONMENT_SECRETS: "app", GREETING: "Hej", TABLE: "orders" };
  const outcome = await invokeOnce(`${RELEASE}/${name}.ts`, event, { env, timeoutMs: 60_000 });
  expect([outcome.error, outcome.text()]).toEqual([undefined, reply]);
});

test("examples/gzip answers as it did [slow]", async () => {
  const { body } = await invokeOnce(`${RELEASE}/examples/gzip.ts`, Bun.gzipSync(JSON.stringify(ADA)));
  expect(JSON.parse(Buffer.from(Bun.gunzipSync(body)))).toEqual({ status: 200, message: "Welcome, Ada!" });
});

test("the tests in its docs pass, on a default build [slow]", async () => {
  const cwd = folder();
  symlinkSync(dirname(await executable("examples/hello/index.ts")), `${cwd}/dist`);
  const { code, stderr } = await run(
    [
      process.execPath,
      "test",
      ...[1, 2].map((n) => `${RELEASE}/samples/testing-${n}.ts`),
      `${LATER}/samples/testing-2.ts`,
    ],
    { cwd },
  );
  expect([code, stderr]).toEqual([0, expect.stringContaining("3 pass")]);
});

test.each([FLAGS, LATER_FLAGS, THIRD_FLAGS].flatMap(Object.entries))(
  "%s takes all of its flags",
  async (command, flags) => {
    const maker = `${command.replace("-alias", "Alias")}Command`;
    const parser = (await import(`../../src/tools/cli/commands/${command}.js`))[maker]().exitOverride();
    // --profile sets AWS_PROFILE, which later tests must not inherit.
    using _restore = { [Symbol.dispose]: () => delete process.env.AWS_PROFILE };
    expect(parser.parseOptions([...flags, "--unheard-of"]).unknown).toEqual(["--unheard-of"]);
  },
);

test("a project with every setting, and a saved event, means what it did [slow]", async () => {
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

test("a project with functions and stages means what it did [slow]", async () => {
  await using aws = mockAws();
  const cwd = folder();
  cpSync(`${LATER}/project`, cwd, { recursive: true });
  const invoke = (...args) => must([...CLI, "invoke", "--stage=prod", ...args], { cwd });
  expect(await invoke("--function=worker", "--file=test-events/worker.json")).toBe('[7,"2048","prod"]');
  expect(JSON.parse(await invoke("--function=api", "--example=function-url")).body).toBe("top prod");

  await must([...CLI, "deploy", "--stage=prod"], { cwd, env: aws.env });
  expect(aws.functions["shop-prod-worker"]).toMatchObject({
    MemorySize: 2048,
    Timeout: 60,
    Layers: [expect.anything()],
  });
  expect([aws.urls["shop-prod-api:live"].AuthType, aws.aliases["shop-prod-worker"].live.FunctionVersion]).toEqual([
    "AWS_IAM",
    "1",
  ]);
  expect(existsSync(`${cwd}/dist/worker/function.zip`)).toBeTrue();
});

test("a code file that it wrote runs on today's shared Bun, as the `command` setting names it", async () => {
  const cwd = folder({ "package.json": readFileSync(`${LATER}/hosted/package.json`) });
  writeFileSync(`${cwd}/bootstrap`, Bun.gunzipSync(readFileSync(`${LATER}/stored/code-${process.arch}.gz`)), {
    mode: 0o755,
  });
  expect(await must([...CLI, "invoke", `--data=${JSON.stringify(ADA)}`], { cwd })).toBe('"Ada called hosted"');
});

test("rollback follows the record that it left in an alias", async () => {
  await using aws = mockAws();
  putFunction(aws);
  aws.versions.orders = ["1", "2", "3", "4"].map((Version) => ({ ...aws.functions.orders, Version }));
  aws.aliases.orders = { live: JSON.parse(readFileSync(`${LATER}/stored/alias.json`)) };
  const rollback = () => must([...CLI, "rollback", "--name=orders", "--alias=live"], { cwd: folder(), env: aws.env });
  expect([await rollback(), await rollback()]).toEqual([
    expect.stringContaining("from version 4 to 2"),
    expect.stringContaining("from version 2 to 1"),
  ]);
});

test("a project with defines, loaders, plugins and layers means what it did", async () => {
  const cwd = folder();
  cpSync(`${THIRD}/project`, cwd, { recursive: true });
  const { result } = await resultOf(cwd, ["--stage=prod"]);
  expect(result).toEqual(["3", "prod", "select 1", 7, "select 1", "ERR_MODULE_NOT_FOUND"]);
});

test.each(ALIASES)("functions on the runtime's alias %s still find it", async (alias) => {
  const [, bun, architecture] = alias.split("-");
  expect(await runtimeAlias({ target: `bun-linux-${architecture}`, bun }, { step() {} })).toBe(alias);
});

test("a function with the tags that it set is known as ours", async () => {
  await using aws = mockAws();
  const doubts = async (Tags) => {
    putFunction(aws, { Tags });
    const { stdout } = await cli(["delete", "--name=orders"], { cwd: folder(), env: aws.env });
    return stdout.includes("nothing shows that bunstrap deployed it");
  };
  expect([await doubts(TAGS), await doubts({})]).toEqual([false, true]);
});
