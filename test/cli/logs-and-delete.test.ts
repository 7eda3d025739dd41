import { expect, setDefaultTimeout, test } from "bun:test";
import { mockAws } from "../support/aws.js";
import { project, QUICK } from "../support/deploy.js";
import { CLI, HANG_MS, until } from "../support/tools.js";

setDefaultTimeout(HANG_MS);

function logAt(aws, agoMs, message, more) {
  aws.logEvents.push({
    group: "/aws/lambda/orders",
    eventId: crypto.randomUUID(),
    timestamp: Date.now() - agoMs,
    message,
    ...more,
  });
}

test("logs prints every page, in order, as harmless text", async () => {
  await using aws = mockAws();
  const { deploy, command } = project(aws);
  expect((await command(["logs"])).stderr).toContain("Check its name");
  await deploy(QUICK);
  expect(await command(["logs"])).toMatchObject({ code: 0, stderr: expect.stringContaining("Nothing was logged") });

  logAt(aws, 3_000_000, "old");
  for (let line = 1; line <= 5; line++) logAt(aws, 9000 - line, `2030-01-01T00:00:00.000Z\tid\tINFO\tline ${line}\n`);
  logAt(aws, 1, "a\rb \x1b[2J\x07\x9b");
  const { stdout } = await command(["logs"]);
  expect(stdout.replace(/^\S+Z /gm, "")).toBe(
    `${[1, 2, 3, 4, 5].map((line) => `id\tINFO\tline ${line}\n`).join("")}a\n    b \\x07\n`,
  );
  expect((await command(["logs", "--since=1h"])).stdout).toContain("old");
  expect((await command(["logs", "--since=soon"])).stderr).toContain("--since takes");

  aws.functions.orders.LoggingConfig = { LogGroup: "shared" };
  for (const name of ["orders", "other"])
    logAt(aws, 1, `from ${name}`, { group: "shared", logStreamName: `2030/01/01/${name}[$LATEST][id]` });
  expect((await command(["logs"])).stdout).toMatch(/^\S+ from orders\n$/);
});

test("logs --follow repeats nothing, and misses no event that comes late", async () => {
  await using aws = mockAws();
  const { cwd, deploy } = project(aws);
  await deploy(QUICK);
  logAt(aws, 0, "first");
  await using child = Bun.spawn([...CLI, "logs", "--follow"], {
    cwd,
    env: { ...process.env, ...aws.env },
    stdout: Bun.file(`${cwd}/out`),
  });
  const printed = async () => (await Bun.file(`${cwd}/out`).text()).match(/[a-z]+$/gm) ?? [];
  for (const [agoMs, word] of [
    [20_000, "late"],
    [0, "last"],
  ]) {
    const { length } = aws.logEvents;
    await until(async () => (await printed()).length >= length);
    logAt(aws, agoMs, word);
  }
  await until(async () => (await printed()).includes("last"));
  expect([await printed(), child.exitCode]).toEqual([["first", "late", "last"], null]);
});

test("delete lists what it will remove, needs a yes, and leaves what another function uses [slow]", async () => {
  await using aws = mockAws();
  aws.roleDelay = 0;
  const { deploy, command } = project(aws);
  await deploy(["--package=shared"]);
  await deploy(["--package=shared", "--name=second", "--role=bunstrap-orders"]);

  const asked = await command(["delete"]);
  expect(asked).toMatchObject({ code: 1, writes: [], stderr: expect.stringContaining("add --yes") });
  expect(asked.stdout).toMatch(
    /removes:\n {2}the function orders[^\n]*\nThis keeps:\n {2}the role bunstrap-orders: second uses it\n.*bunstrap-x64:1: second uses it/,
  );
  expect((await command(["delete", "--yes", "--name=second"])).writes).toEqual(["DeleteFunction"]);
  expect((await command(["delete", "--yes"])).writes).toEqual([
    "DeleteFunction",
    "DetachRolePolicy",
    "DeleteRole",
    "DeleteLayerVersion",
  ]);
  expect(await command(["delete", "--yes"])).toMatchObject({
    code: 0,
    stdout: expect.stringContaining("nothing to remove"),
  });
});

test("it keeps a role or repository that deploy did not make, or that has been put to other use", async () => {
  await using aws = mockAws();
  const { command } = project(aws);
  const MADE = "Made by bunstrap deploy for us-east-1";
  const repository = {
    repositoryArn: "arn:aws:ecr:us-east-1:1:repository/bunstrap/orders",
    repositoryUri: "host/bunstrap/orders",
  };
  aws.repositories["bunstrap/orders"] = { ...repository, tags: [] };
  for (const role of [
    { description: "Mine" },
    { description: "Made by bunstrap deploy" },
    { description: MADE, inline: ["queue"] },
    { description: MADE, others: ["arn:own"] },
  ]) {
    aws.roles["bunstrap-orders"] = role;
    expect(await command(["delete", "--yes"])).toMatchObject({
      writes: [],
      stdout: expect.stringMatching(/keeps:\n {2}the role.*\n.*deploy did not make it/),
    });
  }
  aws.repositories["bunstrap/orders"].tags = [{ Key: "made-by", Value: "bunstrap deploy" }];
  aws.functions.other = {
    FunctionName: "other",
    PackageType: "Image",
    ImageUri: "host/bunstrap/orders@sha256:0",
    looks: -1,
  };
  expect((await command(["delete", "--yes"])).writes).toEqual([]);
  delete aws.functions.other;
  expect((await command(["delete", "--yes"])).writes).toEqual(["DeleteRepository"]);
});

test("a function of the same name in another region gets a role of its own", async () => {
  await using aws = mockAws();
  aws.roleDelay = 0;
  const { deploy } = project(aws);
  await deploy(["--target=node"]);
  delete aws.functions.orders;
  await deploy(["--target=node", "--region=eu-west-1"]);
  expect(Object.keys(aws.roles)).toEqual(["bunstrap-orders", "bunstrap-orders-eu-west-1"]);
});
