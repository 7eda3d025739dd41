import { expect, setDefaultTimeout, test } from "bun:test";
import { writeFileSync } from "node:fs";
import { mockAws } from "../support/aws.js";
import { project, QUICK } from "../support/deploy.js";
import { CLI, HANG_MS, must } from "../support/tools.js";

setDefaultTimeout(HANG_MS);

test("a first deploy makes a role and waits for it; later ones change only what differs [slow]", async () => {
  await using aws = mockAws();
  const { cwd, deploy, zipHash } = project(aws);
  expect(await deploy(["--target=bun-linux-arm64", "--env=KEY=hunter2"])).toMatchObject({
    code: 0,
    writes: ["CreateRole", "AttachRolePolicy", "CreateBucket", "PutBucketLifecycle", "PutObject", "CreateFunction"],
    stdout: expect.stringContaining("function:orders"),
    stderr: expect.stringContaining("Waiting for IAM"),
  });
  expect(aws.roles["bunstrap-orders"]).toMatchObject({
    trust: { Statement: [{ Principal: { Service: "lambda.amazonaws.com" } }] },
    policy: "arn:aws:iam::aws:policy/service-role/AWSLambdaBasicExecutionRole",
  });
  const created = {
    Runtime: "provided.al2023",
    Architectures: ["arm64"],
    State: "Active",
    MemorySize: 512,
    Timeout: 30,
  };
  expect(aws.functions.orders).toMatchObject({ ...created, CodeSha256: zipHash() });

  Object.assign(aws.functions.orders, { Timeout: 7, Environment: { Variables: { KEY: "hunter2", BY_HAND: "1" } } });
  writeFileSync(`${cwd}/index.ts`, "export const handler = async () => 2;");
  const { writes, stdout, stderr } = await deploy(["--memory=1024", "--env=KEY=hunter3"]);
  expect(writes).toEqual(["UpdateConfiguration", "UpdateCode"]);
  expect(stdout + stderr).not.toContain("hunter");
  expect(aws.functions.orders).toMatchObject({
    ...created,
    MemorySize: 1024,
    Timeout: 7,
    CodeSha256: zipHash(),
    LastUpdateStatus: "Successful",
  });
  expect(aws.functions.orders.Environment.Variables).toEqual({ KEY: "hunter3", BY_HAND: "1" });
});

test("--bucket is used as it is", async () => {
  await using aws = mockAws();
  const { deploy } = project(aws);
  expect(await deploy([...QUICK, "--bucket=mine"])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("leave out --bucket"),
  });
  aws.buckets.mine = { objects: {} };
  expect((await deploy([...QUICK, "--bucket=mine"])).writes).toEqual(["PutObject", "CreateFunction"]);
  expect(aws.functions.orders).toMatchObject({ Runtime: "nodejs24.x", Handler: "index.handler" });
  expect(await deploy(QUICK)).toMatchObject({ code: 0, writes: [], stdout: expect.stringContaining("up to date") });
});

test("a Function URL has IAM auth until public is asked for, and can be closed again", async () => {
  await using aws = mockAws();
  const { deploy } = project(aws);
  expect((await deploy([...QUICK, "--url"])).stdout).toContain("https://orders.lambda-url.example/");
  expect([aws.urls.orders.AuthType, aws.statements.orders]).toEqual(["AWS_IAM", undefined]);

  expect((await deploy([...QUICK, "--url=public"])).writes).toEqual(["UpdateUrl", "AddPermission", "AddPermission"]);
  expect(aws.statements.orders).toMatchObject([
    { Principal: "*", Action: "lambda:InvokeFunctionUrl", FunctionUrlAuthType: "NONE" },
    { Principal: "*", Action: "lambda:InvokeFunction", InvokedViaFunctionUrl: true },
  ]);
  for (const args of [[], ["--url"], ["--url=public"]]) expect((await deploy([...QUICK, ...args])).writes).toEqual([]);

  await deploy([...QUICK, "--stream"]);
  expect(aws.urls.orders).toMatchObject({ AuthType: "NONE", InvokeMode: "RESPONSE_STREAM" });
  expect((await deploy([...QUICK, "--url=iam"])).stderr).toContain("only does so with --stream");
  expect([aws.urls.orders.AuthType, aws.statements.orders]).toEqual(["AWS_IAM", []]);
});

test("--dry-run prints the plan and changes nothing, even when AWS refuses to answer", async () => {
  await using aws = mockAws();
  const { deploy } = project(aws);
  const args = ["--target=node", "--dry-run", "--url=public", "--env=KEY=hunter2"];
  const { stdout, code, writes } = await deploy(args);
  expect([code, writes]).toEqual([0, []]);
  expect(stdout).toMatch(/1\. Create the role[\s\S]*3\. Create the function orders .*KEY\)[\s\S]*6\. Allow/);
  aws.intercept = () => [403, "AccessDeniedException", "No"];
  expect(await deploy(args)).toMatchObject({ code: 0, stdout, stderr: expect.stringContaining("assumes") });
});

test("the settings' env file stays local, and --env-file goes up", async () => {
  await using aws = mockAws();
  const bunstrap = { name: "x".repeat(64), env: { STAGE: "prod" }, envFile: "local.env" };
  const { deploy } = project(aws, {
    "package.json": JSON.stringify({ bunstrap }),
    "local.env": "LOCAL=1",
    "prod.env": "UP=1",
  });
  await deploy(["--target=node"]);
  await deploy(["--target=node", "--env-file=prod.env"]);
  expect(aws.functions[bunstrap.name].Environment.Variables).toEqual({ STAGE: "prod", UP: "1" });
});

test("an update waits for another's, and reports one that fails later", async () => {
  await using aws = mockAws();
  const { deploy } = project(aws);
  await deploy(QUICK);
  Object.assign(aws.functions.orders, { LastUpdateStatus: "InProgress", looks: 2 });
  expect(await deploy([...QUICK, "--timeout=5"])).toMatchObject({ code: 0, writes: ["UpdateConfiguration"] });
  aws.failure = "The subnet is full";
  expect(await deploy([...QUICK, "--timeout=6"])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("The subnet is full"),
  });
  expect(aws.functions.orders).toMatchObject({ Timeout: 5, LastUpdateStatus: "Successful" });
  Object.assign(aws.functions.orders, { LastUpdateStatus: "Failed" });
  expect(await deploy(QUICK)).toMatchObject({ code: 0, writes: ["UpdateCode"] });
});

test("variables that someone else holds or has just changed are never overwritten", async () => {
  await using aws = mockAws();
  const { deploy } = project(aws);
  await deploy(QUICK);
  aws.intercept = (route) => {
    if (route === "PUT configuration") aws.functions.orders.RevisionId = "newer";
  };
  expect(await deploy([...QUICK, "--env=AB=1"])).toMatchObject({
    writes: [],
    stderr: expect.stringContaining("Deploy again"),
  });
  aws.functions.orders.Environment = { Error: { ErrorCode: "AccessDeniedException" } };
  expect(await deploy([...QUICK, "--env=AB=1"])).toMatchObject({
    writes: [],
    stderr: expect.stringContaining("would erase"),
  });
});

test.each([
  [[], { AWS_REGION: undefined }, "--region"],
  [[], { AWS_ACCESS_KEY_ID: undefined }, "Sign in"],
  [["--role=absent"], {}, "no role named absent"],
  [["--name=a b"], {}, "--name must have"],
  [["--timeout=1.5"], {}, "whole seconds"],
  [["--memory=64"], {}, "from 128"],
  [["--env=AWS_SECRET_ACCESS_KEY=hunter2"], {}, "Lambda sets AWS_SECRET_ACCESS_KEY itself"],
  [[`--env=BIG=${"hunter2".repeat(600)}`], {}, "Lambda allows 4096"],
  [["--env=AA=user", "--env=BB=user:hunter2"], {}, 'Refused: {"Variables":{"AA":"***","BB":"***"}}'],
  [["--env=A=1"], {}, "at least two characters"],
  [["--env=AB=1", "--unset-env=AB"], {}, "both set and removed"],
  [["--snap-start"], {}, "only in an image"],
  [["--layer", "--url"], {}, "cannot be used with"],
])("a mistake is a short error without secrets (%#)", async (args, env, message) => {
  await using aws = mockAws();
  aws.intercept = (_, { Environment }) =>
    Environment && [400, "InvalidParameterValueException", `Refused: ${JSON.stringify(Environment)}`];
  const { code, stderr, writes } = await project(aws).deploy([...QUICK, ...args], env);
  expect([code, writes, stderr]).toEqual([1, [], expect.stringContaining(message)]);
  expect(stderr.slice(stderr.indexOf("error:")).trim().split("\n").length).toBeLessThanOrEqual(2);
  expect(stderr).not.toContain("hunter2");
});

test("each of these commands also works as a process of its own", async () => {
  await using aws = mockAws();
  const { cwd } = project(aws);
  const said = (...args) => must([...CLI, ...args], { cwd, env: aws.env });
  for (const memory of [256, 512])
    expect(await said("deploy", ...QUICK, "--alias=live", `--memory=${memory}`)).toContain("Deployed orders");
  expect(await said("rollback", "--alias=live")).toContain("from version 2 to 1");
  expect([await said("delete", "--yes"), aws.functions]).toEqual([expect.stringContaining("Removed"), {}]);
});
