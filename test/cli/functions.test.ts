// Projects of several functions and stages.

import { expect, setDefaultTimeout, test } from "bun:test";
import { existsSync, writeFileSync } from "node:fs";
import { Sandbox } from "bunstrap/testing";
import { mockAws } from "../support/aws.js";
import { project, QUICK } from "../support/deploy.js";
import { startDev } from "../support/dev.js";
import { CLI, cli, folder, HANG_MS, run, testWith } from "../support/tools.js";

setDefaultTimeout(HANG_MS);

const SETTINGS = {
  name: "shop",
  memory: 256,
  env: { LEVEL: "top", TOP: "1" },
  functions: {
    api: { entry: "api.ts", url: true },
    worker: { entry: "worker.ts", timeout: 1200, memory: 512, env: { LEVEL: "function" } },
    admin: { entry: "api.ts", name: "back-office", url: true },
  },
  stages: { prod: { memory: 1024, env: { LEVEL: "stage" }, functions: { worker: { memory: 2048 } } } },
};

const shop = (bunstrap = SETTINGS) => ({
  "package.json": JSON.stringify({ bunstrap }),
  "api.ts": "export const handler = (_, { functionName }) => functionName;",
  "worker.ts":
    "export const handler = ({ Records }, context) => [context.functionName, context.memoryLimitInMB, process.env.LEVEL, process.env.TOP];",
});

test("later settings win, and `env` merges", async () => {
  const cwd = folder(shop());
  const worker = async (...args) => JSON.parse((await cli(["invoke", ...args], { cwd })).stdout);
  expect(await worker("--function=worker")).toEqual(["shop-worker", "512", "function", "1"]);
  expect(await worker("worker.ts", "--stage=prod")).toEqual(["shop-prod-worker", "2048", "stage", "1"]);
  expect(await worker("--function=worker", "--stage=prod", "--memory=128", "--env=LEVEL=flag")).toEqual([
    "shop-prod-worker",
    "128",
    "flag",
    "1",
  ]);
});

test("build writes a folder for each function, and a failure names its function and the others", async () => {
  const cwd = folder(shop());
  const build = (...args) =>
    cli(["build", "--package=shared", "--no-zip", ...args], { cwd, env: { npm_config_user_agent: "pnpm/10" } });
  expect((await build("--function=worker")).stdout).toContain("pnpm bunstrap invoke --function=worker --example sqs");
  expect(existsSync(`${cwd}/dist/api`)).toBeFalse();
  writeFileSync(`${cwd}/worker.ts`, "export const handler = (;");
  expect(await build()).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/error: worker: worker\.ts:1.*\nBuilt: api, admin/s),
  });
  await using lambda = await Sandbox.start({ command: `${cwd}/dist/api/bootstrap` });
  expect((await lambda.invoke()).json()).toBe("function");
});

test("dev finds a function by key or name, and gives a URL to those that have one", async () => {
  await using dev = await startDev(["--stage=prod"], folder(shop()));
  const invoke = async (name) =>
    (await fetch(dev.invokeUrl.replace("/function/", `/${name}/`), { method: "POST" })).json();
  expect([await invoke("api"), await invoke("shop-prod-api:live"), (await invoke("worker"))[0]]).toEqual([
    "shop-prod-api",
    "shop-prod-api",
    "shop-prod-worker",
  ]);
  expect((await invoke("other")).Message).toContain("api or shop-prod-api, worker or");
  const urls = [...dev.log().matchAll(/Function URL +(\S+) +(\w+)/g)];
  expect(await Promise.all(urls.map(async ([, url, key]) => [key, await (await fetch(url)).text()]))).toEqual([
    ["api", "shop-prod-api"],
    ["admin", "back-office"],
  ]);
});

test("deploy takes them all, changes none if one does not build, and says which it changed before a failure", async () => {
  await using aws = mockAws();
  const { cwd, deploy } = project(aws, shop());
  expect((await deploy([...QUICK, "--stage=prod"])).code).toBe(0);
  expect(aws.functions).toMatchObject({
    "shop-prod-api": { MemorySize: 1024 },
    "shop-prod-worker": { MemorySize: 2048, Timeout: 1200, Environment: { Variables: { LEVEL: "stage", TOP: "1" } } },
  });
  expect(Object.keys(aws.urls)).toEqual(["shop-prod-api", "back-office"]);

  aws.intercept = (route, _, { url }) =>
    route === "PUT configuration" && url.includes("worker") && [403, "AccessDeniedException", "No"];
  expect((await deploy([...QUICK, "--stage=prod", "--memory=3000"])).stderr).toMatch(
    /error: worker: AccessDenied.*changed: api\. Not changed: admin\./s,
  );
  writeFileSync(`${cwd}/worker.ts`, "export const handler = (;");
  expect(await deploy([...QUICK, "--stage=prod"])).toMatchObject({
    writes: [],
    stderr: expect.stringContaining("No function was changed"),
  });
});

test("functions that share Bun publish one layer between them [slow]", async () => {
  await using aws = mockAws();
  const { writes } = await project(aws, shop()).deploy(["--package=shared", QUICK[1]]);
  expect(writes.filter((action) => /Layer|CreateFunction/.test(action))).toEqual([
    "PublishLayerVersion",
    ...Array(3).fill("CreateFunction"),
  ]);
});

const ONE = {
  "package.json": '{"bunstrap":{"name":"shop","url":true}}',
  "worker.ts": "export const handler = () => 2;",
};

test("another entry under the project's name is warned of, and the build's hint gives it its own", async () => {
  await using aws = mockAws();
  const { command, deploy } = project(aws, ONE);
  expect((await command(["build", "worker.ts", "--target=node"])).stdout).toContain("--name=shop-worker --no-url");
  expect(await deploy([...QUICK, "worker.ts"])).toMatchObject({
    code: 0,
    stderr: expect.stringContaining("puts worker.ts in its place"),
  });
  expect((await deploy([...QUICK, "index.ts"])).stderr).not.toContain("warning");
});

testWith("script").each([
  ["n", []],
  ["y", ["CreateFunction", "CreateUrl"]],
])("on a terminal it asks: %s", async (answer, writes) => {
  await using aws = mockAws();
  const { cwd } = project(aws, ONE);
  const { stdout } = await run(["script", "-qec", [...CLI, "deploy", "worker.ts", ...QUICK].join(" "), "/dev/null"], {
    cwd,
    env: aws.env,
    stdin: `${answer}\n`,
  });
  expect([stdout, aws.writes]).toEqual([expect.stringContaining("Replace the code of shop?"), writes]);
});

test.each([
  [["build", "--function=nope"], SETTINGS, 'no function "nope". Choose one of: api, worker, admin'],
  [["dev", "--stage=nope"], SETTINGS, 'no stage "nope". Choose one of: prod'],
  [["build", "--function=api"], {}, 'have no "functions"'],
  [["invoke"], SETTINGS, "Choose one with --function: api, worker, admin"],
  [["build"], { functions: { a: { timout: 1 } } }, 'unknown bunstrap setting "functions.a.timout"'],
  [["build"], { functions: { a: { timeout: "10" } } }, "without the quotes"],
  [["build"], { functions: { "../a": {} } }, "with letters, digits"],
  [
    ["build"],
    { functions: { a: {} }, stages: { prod: { functions: { b: {} } } } },
    '"b", which is not among the functions: a',
  ],
  [["build"], { functions: { a: { name: "x" }, b: { name: "x" } } }, "both named x"],
  [["build"], { name: "x".repeat(64), functions: { a: {} } }, "longer than"],
])("a mistake is a short error: %j (%#)", async (args, settings, message) => {
  expect(await cli(args, { cwd: folder(shop(settings)) })).toMatchObject({
    code: 1,
    stderr: expect.stringContaining(message),
  });
});

test("a function that has the same name in two stages is warned of", async () => {
  await using aws = mockAws();
  const { command } = project(aws, shop({ ...SETTINGS, stages: { ...SETTINGS.stages, dev: {} } }));
  const { stderr } = await command(["delete", "--stage=dev"]);
  expect(stderr.match(/\S+ is also the function of the stage \w+/g)).toEqual([
    "back-office is also the function of the stage prod",
  ]);
});
