// A deploy or a delete must not expose, replace or lose a live function without a word.

import { expect, setDefaultTimeout, test } from "bun:test";
import { writeFileSync } from "node:fs";
import { mockAws } from "../support/aws.js";
import { project, putFunction, QUICK, ROLE } from "../support/deploy.js";
import { CLI, cli, folder, HANG_MS, run, testWith } from "../support/tools.js";

setDefaultTimeout(HANG_MS);

const OF_A_STACK = { Tags: { "aws:cloudformation:stack-name": "shop-prod" } };
const edit = (cwd, value) => writeFileSync(`${cwd}/index.ts`, `export const handler = async () => ${value};`);

test("a URL's auth is always printed, and one that stays public is warned of, as are stray variables", async () => {
  await using aws = mockAws();
  const { deploy } = project(aws);
  const opened = await deploy([...QUICK, "--url=public", "--env=OLD_KEY=hunter2"]);
  expect([opened.stdout, opened.stderr.includes("warning")]).toEqual([
    expect.stringContaining("example/ (public)"),
    false,
  ]);
  const { stdout, stderr } = await deploy([...QUICK, "--url"]);
  expect(stdout).toMatch(/up to date[\s\S]*\(public\)/);
  expect(stderr).toMatch(/variables that the settings lack: OLD_KEY\.[\s\S]*warning: The URL of orders is public/);
  expect((await deploy([...QUICK, "--url=iam"])).stdout).toContain("(IAM auth)");
});

test("taking over a stack's function names the stack, the runtime, the wrapper and the adapter, and can be rolled back [slow]", async () => {
  await using aws = mockAws();
  const { deploy, command } = project(aws);
  putFunction(aws, {
    ...OF_A_STACK,
    Environment: { Variables: { AWS_LAMBDA_EXEC_WRAPPER: "/opt/wrapper" } },
    Layers: [{ Arn: "arn:aws:lambda:us-east-1:1:layer:LambdaAdapterLayerX86:25" }],
  });
  const { stderr, writes } = await deploy(["--package=shared", "--alias=live"]);
  for (const word of ["stack shop-prod", "runs on python3.13", "AWS_LAMBDA_EXEC_WRAPPER, which", "Web Adapter"])
    expect(stderr).toContain(word);
  expect(writes.slice(-6)).toEqual([
    "PublishVersion",
    "CreateAlias",
    "UpdateConfiguration",
    "UpdateCode",
    "PublishVersion",
    "UpdateAlias",
  ]);
  expect((await command(["rollback", "--alias=live"])).stdout).toContain("from version 2 to 1");
  expect(aws.versions.orders[0]).toMatchObject({ Runtime: "python3.13", CodeSha256: "old" });
});

test("an alias that follows $LATEST is pinned to the old code before that changes", async () => {
  await using aws = mockAws();
  putFunction(aws);
  aws.aliases.orders = { live: { Name: "live", FunctionVersion: "$LATEST" } };
  const { writes } = await project(aws).deploy([...QUICK, "--alias=live"]);
  expect([writes.slice(0, 3), writes.at(-1)]).toEqual([
    ["PublishVersion", "UpdateAlias", "UpdateConfiguration"],
    "TagResource",
  ]);
  expect(aws.aliases.orders.live).toMatchObject({ FunctionVersion: "2", Description: "[bunstrap: earlier 1]" });
});

testWith("script")("a terminal is asked before a takeover, and a no changes nothing", async () => {
  await using aws = mockAws();
  putFunction(aws, OF_A_STACK);
  const { cwd } = project(aws);
  const { stdout } = await run(["script", "-qec", [...CLI, "deploy", ...QUICK].join(" "), "/dev/null"], {
    cwd,
    env: aws.env,
    stdin: "n\n",
  });
  expect([stdout, aws.writes]).toEqual([expect.stringMatching(/Deploy all the same\?[\s\S]*Nothing was deployed/), []]);
});

test("delete never removes a stack's function, and marks one that may be another tool's", async () => {
  await using aws = mockAws();
  const { command, deploy } = project(aws);
  for (const [fields, reason] of [
    [OF_A_STACK, "belongs to the CloudFormation stack shop-prod"],
    [{ TagsError: { ErrorCode: "AccessDenied" } }, "needs lambda:ListTags"],
  ]) {
    putFunction(aws, fields);
    expect(await command(["delete", "--yes"])).toMatchObject({ writes: [], stdout: expect.stringContaining(reason) });
  }
  putFunction(aws);
  expect((await command(["delete"])).stdout).toContain("nothing shows that bunstrap deployed it");
  await deploy(QUICK);
  expect((await command(["delete"])).stdout).not.toContain("nothing shows");
});

test("someone who may not tag can still deploy", async () => {
  await using aws = mockAws();
  aws.intercept = (_, { Tags }) =>
    Tags && [403, "AccessDeniedException", "not authorized to perform: lambda:TagResource"];
  expect(await project(aws).deploy(QUICK)).toMatchObject({ code: 0, stderr: expect.stringContaining("Could not tag") });
});

test("where the old code does not fit beside the layer, the code goes first [slow]", async () => {
  await using aws = mockAws();
  const { deploy, zipHash } = project(aws);
  putFunction(aws, { Runtime: "provided.al2023", Handler: "bootstrap" });
  aws.sizes.old = 136 * 2 ** 20;
  const { code, writes, stderr } = await deploy(["--package=shared", "--memory=256"]);
  expect([code, writes.slice(-4)]).toEqual([
    0,
    ["UpdateConfiguration", "UpdateCode", "UpdateConfiguration", "TagResource"],
  ]);
  expect(aws.functions.orders).toMatchObject({
    MemorySize: 256,
    CodeSha256: zipHash(),
    Layers: [{ Arn: expect.any(String) }],
  });
  expect(stderr).toContain("may fail for the seconds between");
});

test("closing an alias's URL does not get in the way of its move, and someone else's move does", async () => {
  await using aws = mockAws();
  const { cwd, deploy } = project(aws);
  await deploy([...QUICK, "--alias=live", "--url=public"]);
  edit(cwd, 2);
  expect((await deploy([...QUICK, "--alias=live", "--url=iam"])).code).toBe(0);
  edit(cwd, 3);
  aws.intercept = (route) =>
    void (route === "PUT code" && Object.assign(aws.aliases.orders.live, { FunctionVersion: "1" }));
  expect((await deploy([...QUICK, "--alias=live"])).stderr).toContain("Someone else moved the alias live");
});

test("a new function that inherits a deleted one's URL gets the auth that it asks for", async () => {
  await using aws = mockAws();
  aws.urls.orders = { AuthType: "NONE" };
  expect((await project(aws).deploy([...QUICK, "--url=iam"])).writes).toEqual(["CreateFunction", "UpdateUrl"]);
  expect(aws.urls.orders.AuthType).toBe("AWS_IAM");
});

test("SnapStart versions that nothing needs are named, and --prune deletes only those", async () => {
  await using aws = mockAws();
  const { deploy } = project(aws);
  await deploy(QUICK);
  const SnapStart = { ApplyOn: "PublishedVersions" };
  Object.assign(aws.functions.orders, { SnapStart });
  aws.versions.orders = ["1", "2", "3", "4", "5", "6"].map((Version) => ({
    Version,
    ...(Version !== "1" && { SnapStart }),
  }));
  aws.aliases.orders = { live: { FunctionVersion: "5", Description: "[bunstrap: earlier 3]" } };
  expect(await deploy(QUICK)).toMatchObject({
    writes: [],
    stderr: expect.stringContaining("versions of orders: 4, 2."),
  });
  expect((await deploy([...QUICK, "--prune"])).writes).toEqual(["DeleteVersion 4", "DeleteVersion 2"]);
});

test("a deploy with no --stage in a staged project is warned of", async () => {
  await using aws = mockAws();
  const { deploy } = project(aws, {
    "package.json": JSON.stringify({ name: "shop", bunstrap: { role: ROLE, stages: { dev: {}, prod: {} } } }),
  });
  expect((await deploy(["--target=node", "--dry-run"])).stderr).toContain(
    "With no --stage, this creates shop, apart from the stages: dev, prod",
  );
  expect((await deploy(["--target=node", "--dry-run", "--stage=dev"])).stderr).not.toContain("warning");
});

test.each([
  [["--handler=src/worker.handler"], '"worker"'],
  [["src/worker.ts", "--handler=worker.handler"], '"worker"'],
  [["--handler=api.get"], '"nested"'],
  [["src/index.ts", "--handler=worker.handler"], "use: src/worker.ts --handler handler"],
  [["src/index.ts", "--handler=src/worker.handler"], "Give the entry src/worker.ts"],
  [["--handler=src/absent.handler"], "names no module"],
])("a handler as Lambda writes it is understood or refused: %j", async (args, expected) => {
  const cwd = folder({
    "src/index.ts": 'export default () => "index"; export const api = { get: () => "nested" };',
    "src/worker.ts": 'export default {}; export const handler = () => "worker";',
    "api.ts": "",
  });
  const { stdout, stderr } = await cli(["invoke", ...args], { cwd });
  expect(stdout + stderr).toContain(expected);
});
