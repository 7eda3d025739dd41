// `compare --remote`, against a Lambda that starts what is uploaded to it.

import { expect, setDefaultTimeout } from "bun:test";
import { mockAws } from "../support/aws.js";
import { project, putFunction, ROLE } from "../support/deploy.js";
import { baseImage, startImageRegistry } from "../support/images.js";
import { runUploadedCode } from "../support/running-lambda.js";
import { CLI, HANG_MS, testWith } from "../support/tools.js";

setDefaultTimeout(HANG_MS * 3);

const test = testWith("node", "unzip");
const COMPARE = ["compare", "--remote", "--yes", "--data={}"];
const QUICK = [...COMPARE, "--package=shared", "--rounds=1"];
const FILES = {
  "index.ts":
    "export const handler = async (_, { functionName }) => [functionName, Date.now(), process.env.ASKS && typeof Bun];",
};

function leftIn(aws) {
  const layers = Object.entries(aws.layers).flatMap(([name, versions]) =>
    versions.some((it) => !it.isDeleted) ? name : [],
  );
  return [...Object.keys({ ...aws.functions, ...aws.roles, ...aws.repositories }), ...layers, ...aws.logGroups];
}

testWith(
  "node",
  "unzip",
  "root",
  "skopeo",
  "umoci",
  "docker-registry",
)("Node and each packaging are timed, and only what is shared stays", async () => {
  await using registry = await startImageRegistry("basic");
  await using aws = mockAws({ registry: `http://${registry.host}` });
  await using _ = runUploadedCode(aws);
  putFunction(aws);
  const before = structuredClone(aws.functions.orders);
  const flags = [`--base=oci:${await baseImage()}`, "--rounds=2", "--memory=1024"];
  const { stdout, stderr, code } = await project(aws, FILES).command([...COMPARE, ...flags]);
  expect([code, stderr.includes("warning")]).toEqual([0, false]);
  expect(
    stdout.match(/Node 24 +--package=\w+\nCold start, as the caller waits .*\nInit, as Lambda reports it +\d/g),
  ).toHaveLength(4);
  expect(stderr).toMatch(/with 1024 MB[\s\S]*8 times in each[\s\S]*may share them:\n {2}bunstrap's runtime/);
  expect([leftIn(aws), aws.functions.orders]).toEqual([["orders", "bunstrap-runtime"], before]);
});

test("it goes on without the packagings that the account refuses, and exits with 1 on a difference", async () => {
  await using aws = mockAws();
  await using _ = runUploadedCode(aws);
  aws.denies = (call) => /runtimes|Repositor|POST layers/.test(call);
  const flags = [`--role=${ROLE}`, "--rounds=1", "--env=ASKS=1", "--base=oci:absent"];
  const { stdout, stderr, code, writes } = await project(aws, FILES).command([...COMPARE, ...flags]);
  expect(stderr.match(/(?<=Going on without --package=)\w+/g)).toEqual(["shared", "runtime", "image"]);
  expect([code, stdout]).toEqual([1, expect.stringMatching(/with --package=single\n {2}\[2\]\n +Node: +"undefined"/)]);
  expect([leftIn(aws), writes.includes("CreateRole")]).toEqual([[], false]);
});

test("whichever call fails, all that was made is removed or named", async () => {
  const calls = new Set(["none"]);
  for (const failing of calls) {
    await using aws = Object.assign(mockAws(), { roleDelay: 0 });
    await using _ = runUploadedCode(aws);
    aws.denies = (call) => calls.add(call) && call === failing;
    const { stderr } = await project(aws, FILES).command(QUICK);
    const named = stderr
      .split(/Could not be removed:|may share them:/)
      .slice(1)
      .join();
    expect([failing, leftIn(aws).filter((name) => !named.includes(name)), /\n +at /.test(stderr)]).toEqual([
      failing,
      [],
      false,
    ]);
    if (failing === "none") expect(leftIn(aws)).toEqual([]);
  }
  expect(calls.size).toBeGreaterThan(15);
});

test.each(["CreateRole", "POST layers/versions", "POST functions/invocations"])(
  "Ctrl-C during %s leaves nothing",
  async (during) => {
    await using aws = Object.assign(mockAws(), { roleDelay: 0 });
    await using _ = runUploadedCode(aws);
    const child = Bun.spawn([...CLI, ...QUICK], {
      cwd: project(aws, FILES).cwd,
      env: { ...process.env, ...aws.env },
      stderr: "pipe",
      detached: true,
    });
    aws.denies = (call) => call === during && process.kill(-child.pid, "SIGINT") && Bun.sleep(200);
    expect(await child.stderr.text()).toMatch(/Stopping, and removing[\s\S]*Interrupted/);
    expect([await child.exited, leftIn(aws)]).toEqual([1, []]);
  },
);

test("it names the variables that it sends, retries a throttle, and takes a denial's names for no difference", async () => {
  await using aws = Object.assign(mockAws(), { roleDelay: 0 });
  let calls = 0;
  aws.intercept = (route) => route === "POST invocations" && ++calls === 2 && [429, "TooManyRequestsException", "Rate"];
  aws.onInvoke = ({ Role, FunctionName }) =>
    Response.json(
      {
        errorType: "AccessDenied",
        errorMessage: `assumed-role/${Role.split("/")[1]}/${FunctionName} is not authorized`,
      },
      { headers: { "x-amz-function-error": "Unhandled" } },
    );
  const manifest = JSON.stringify({ bunstrap: { env: { TABLE: "hunter2" } } });
  const { code, stdout, stderr } = await project(aws, { ...FILES, "package.json": manifest }).command(QUICK);
  expect([code, stdout]).toEqual([0, expect.stringContaining("no path of success was compared")]);
  expect([stderr.includes("with their values: TABLE."), stderr.includes("hunter2")]).toEqual([true, false]);
});
