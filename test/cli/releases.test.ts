import { expect, setDefaultTimeout, test } from "bun:test";
import { randomBytes } from "node:crypto";
import { writeFileSync } from "node:fs";
import { mockAws } from "../support/aws.js";
import { project, putFunction, QUICK } from "../support/deploy.js";
import { CLI, HANG_MS, serve, until } from "../support/tools.js";

setDefaultTimeout(HANG_MS);

const DENIED = [403, "AccessDeniedException", "No"];
const edit = (cwd, value) => writeFileSync(`${cwd}/index.ts`, `export const handler = async () => ${value};`);

/** A function on another runtime, with a public URL. The deploy of `MIGRATION` changes all of that. */
function putOldFunction(aws) {
  putFunction(aws, { Environment: { Variables: { OLD: "kept" } }, Tags: { "made-by": "bunstrap deploy" } });
  aws.urls.orders = { AuthType: "NONE", InvokeMode: "BUFFERED" };
}
const MIGRATION = [...QUICK, "--url=iam", "--stream", "--env=NEW=1", "--unset-env=OLD"];

test.each(["intercept", "interceptAnswer"])(
  "whichever call fails (%s), the function serves, or the message says how it stands",
  async (hook) => {
    await using aws = mockAws();
    const { deploy } = project(aws);
    const states = new Set();
    for (let failing = 1; ; failing++) {
      putOldFunction(aws);
      let calls = 0;
      aws[hook] = () => ++calls === failing && DENIED;
      const { code, stderr } = await deploy(MIGRATION);
      if (calls < failing) break;
      const { Runtime, Handler, CodeSha256, Environment } = aws.functions.orders;
      const isNew = CodeSha256 !== "old";
      const serves = isNew
        ? {
            Runtime: "nodejs24.x",
            Handler: "index.handler",
            NEW: "1",
            AuthType: "AWS_IAM",
            InvokeMode: "RESPONSE_STREAM",
          }
        : { Runtime: "python3.13", Handler: "app.main", OLD: "kept", InvokeMode: "BUFFERED" };
      expect({ failing, code, Runtime, Handler, ...Environment.Variables, ...aws.urls.orders }).toMatchObject({
        failing,
        code: 1,
        ...serves,
      });
      expect(stderr.includes("orders has the new code")).toBe(isNew);
      states.add(/has the new code|still serves its earlier code/.exec(stderr)?.[0]);
    }
    expect(states.size).toBe(3);
    expect(aws.functions.orders.Environment.Variables).toEqual({ NEW: "1" });
  },
);

test("if undoing fails too, the message says what is left and how to mend it", async () => {
  await using aws = mockAws();
  const { deploy } = project(aws);
  putOldFunction(aws);
  let isDown = false;
  aws.intercept = (route) => {
    isDown ||= route === "PUT code";
    return isDown && route.startsWith("PUT") && DENIED;
  };
  expect((await deploy(MIGRATION)).stderr).toMatch(
    /may fail until you deploy again[\s\S]*Could not be undone: Set Runtime to nodejs24\.x/,
  );
  aws.intercept = () => {};
  expect((await deploy(MIGRATION)).code).toBe(0);
});

test.each(["PUT configuration", "PUT code"])(
  "a lost reply to %s is not taken for someone else's change",
  async (lost) => {
    await using aws = mockAws();
    putOldFunction(aws);
    aws.functions.orders.RevisionId = "first";
    let seen = 0;
    aws.interceptAnswer = (route) => {
      if (route !== lost || seen++ > 0) return undefined;
      Object.assign(aws.functions.orders, { LastUpdateStatus: "Successful", looks: -1 });
      return [500, "ServiceException", "Lost"];
    };
    const { code, stderr } = await project(aws).deploy(MIGRATION, { AWS_MAX_ATTEMPTS: "3" });
    expect([code, seen > 1, aws.functions.orders.Runtime], stderr).toEqual([0, true, "nodejs24.x"]);
  },
);

test("a deploy that mends a half-changed function does not undo that when a later step fails", async () => {
  await using aws = mockAws();
  const { deploy } = project(aws);
  await deploy(QUICK);
  Object.assign(aws.functions.orders, { Runtime: "python3.13", Handler: "app.main" });
  aws.intercept = (route) => route === "POST url" && DENIED;
  expect((await deploy([...QUICK, "--url=public"])).stderr).toContain("orders has the new code");
  expect(aws.functions.orders.Runtime).toBe("nodejs24.x");
});

test("Ctrl-C between the two updates switches the runtime back", async () => {
  await using aws = mockAws();
  const { cwd } = project(aws);
  putOldFunction(aws);
  const child = Bun.spawn([...CLI, "deploy", ...QUICK], {
    cwd,
    env: { ...process.env, ...aws.env },
    stderr: Bun.file(`${cwd}/log`),
  });
  const log = () => Bun.file(`${cwd}/log`).text();
  aws.intercept = async (route, { Runtime }) => {
    if (route !== "PUT configuration" || Runtime !== "nodejs24.x") return;
    child.kill("SIGINT");
    await until(async () => (await log()).includes("Stopping"));
  };
  expect([await child.exited, aws.functions.orders.Runtime]).toEqual([1, "python3.13"]);
  expect(await log()).toMatch(/Interrupted\norders still serves its earlier code\. Undone: Set Runtime/);
});

test("a large zip is at AWS before the runtime changes, and is not sent to Lambda twice [slow]", async () => {
  await using aws = mockAws();
  const { deploy } = project(aws, { "data.bin": randomBytes(11e6) });
  const large = [...QUICK, "--include=data.bin"];
  putOldFunction(aws);
  const { writes, stderr } = await deploy(large);
  expect(writes.slice(2)).toEqual(["PutObject", "UpdateConfiguration", "UpdateCode"]);
  expect(stderr).toContain("bunstrap-123456789012-us-east-1");

  const refusals = [
    [403, "InvalidSignatureException", "Signature expired: a is now earlier than b"],
    [
      400,
      "InvalidParameterValueException",
      "The provided execution role does not have permissions to call CreateNetworkInterface",
    ],
  ];
  for (const [index, refusal] of refusals.entries()) {
    aws.intercept = (_, { Code }) => Code?.ZipFile && refusal;
    aws.directUploads.length = 0;
    expect(await deploy([...large, `--name=other${index}`])).toMatchObject({
      code: 0,
      writes: ["PutObject", "CreateFunction"],
    });
    expect(aws.directUploads).toHaveLength(1);
  }

  aws.buckets["bunstrap-123456789012-us-east-1"].owner = "a stranger";
  putOldFunction(aws);
  expect((await deploy(large)).writes).toEqual(["UpdateConfiguration", "UpdateCode"]);
  aws.intercept = (_, { Code }) => Code?.ZipFile && refusals[0];
  expect((await deploy([...large, "--name=slow"])).stderr).toContain("The upload took over five minutes");
});

test("a URL opens only after the new code, and --no-url removes it with its permissions", async () => {
  await using aws = mockAws();
  const { cwd, deploy } = project(aws);
  await deploy([...QUICK, "--url"]);
  edit(cwd, 2);
  Object.assign(aws.functions.orders, { SourceKMSKeyArn: "key" });
  expect((await deploy([...QUICK, "--url=public"])).writes).toEqual([
    "UpdateCode",
    "UpdateUrl",
    "AddPermission",
    "AddPermission",
  ]);
  expect(aws.functions.orders.SourceKMSKeyArn).toBe("key");
  edit(cwd, 3);
  expect((await deploy([...QUICK, "--no-url"])).writes).toEqual([
    "DeleteUrl",
    "RemovePermission",
    "RemovePermission",
    "UpdateCode",
  ]);
});

test("an alias moves to each release and owns the URL, and rollback retraces what it has served", async () => {
  await using aws = mockAws();
  const { cwd, deploy, command } = project(aws);
  const release = (value, alias = "live") => edit(cwd, value) ?? deploy([...QUICK, `--alias=${alias}`, "--url"]);
  const rollback = (...args) => command(["rollback", "--alias=live", ...args]);
  const live = () => aws.aliases.orders.live.FunctionVersion;

  expect((await release(1)).writes).toEqual(["CreateFunction", "PublishVersion", "CreateAlias", "CreateUrl"]);
  expect(Object.keys(aws.urls)).toEqual(["orders:live"]);
  expect((await release(1)).writes).toEqual([]);
  expect((await rollback()).stderr).toContain("has no version before 1");
  aws.aliases.orders.live.Description = "Mine";
  await release(2);
  await release(3, "beta");

  aws.intercept = (route) => route === "POST versions" && DENIED;
  expect([(await release(4)).stderr, live()]).toEqual([
    expect.stringContaining("Not done: Publish a version; Move the alias live from version 2"),
    "2",
  ]);
  aws.intercept = () => {};
  expect([(await release(4)).writes, live()]).toEqual([["PublishVersion", "UpdateAlias"], "4"]);

  expect((await rollback()).stdout).toContain("from version 4 to 2");
  await rollback();
  expect([live(), aws.aliases.orders.live.Description]).toEqual(["1", "Mine"]);
  await rollback("--to=3");
  expect([(await rollback("--to=9")).stderr, live()]).toEqual([expect.stringContaining("It has: 4, 3, 2, 1"), "3"]);
});

test("on Managed Instances a deploy publishes to where traffic goes, and invoke does without the log", async () => {
  await using aws = mockAws();
  const { cwd, deploy, command, zipHash } = project(aws);
  await deploy(QUICK);
  aws.functions.orders.CapacityProviderConfig = {
    LambdaManagedInstancesCapacityProviderConfig: { CapacityProviderArn: "arn" },
  };
  edit(cwd, 2);
  expect((await deploy(QUICK)).writes).toEqual(["UpdateCode", "PublishVersion"]);
  expect(aws.versions.orders).toMatchObject([{ Version: "$LATEST.PUBLISHED", CodeSha256: zipHash() }]);
  expect((await deploy(QUICK)).writes).toEqual([]);

  await using lambda = serve(({ headers, url }) =>
    headers.has("x-amz-log-type")
      ? Response.json(
          { message: "Tail logs are not supported" },
          { status: 400, headers: { "x-amzn-ErrorType": "InvalidParameterValueException" } },
        )
      : Response.json(url.split("/").at(-2)),
  );
  expect(await command(["invoke", "--remote"], { AWS_ENDPOINT_URL: lambda.url })).toMatchObject({
    code: 0,
    stdout: '"orders"',
  });
});

test("an alias is never left half moved, split, or on a version that sleeps", async () => {
  await using aws = mockAws();
  const { cwd, deploy, command } = project(aws);
  const release = (value, ...args) => edit(cwd, value) ?? deploy([...QUICK, "--alias=live", "--url", ...args]);
  const rollback = (...args) => command(["rollback", "--alias=live", ...args]);
  await release(1);
  aws.intercept = (route) => route === "PUT aliases" && DENIED;
  expect([(await release(2, "--stream")).code, aws.urls["orders:live"].InvokeMode]).toEqual([1, "BUFFERED"]);
  aws.intercept = () => {};

  await rollback("--to=2");
  aws.versions.orders[0].State = "Inactive";
  expect((await rollback()).stderr).toContain("Version 1 is Inactive");

  await release(3);
  aws.aliases.orders.live.RoutingConfig = { AdditionalVersionWeights: { 2: 0.1 } };
  expect((await release(3)).stderr).toContain("end its split of traffic");
  expect(aws.aliases.orders.live.RoutingConfig.AdditionalVersionWeights).toEqual({});
});
