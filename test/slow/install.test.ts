// The package as users get it: installed outside the checkout.

import { afterAll, expect, setDefaultTimeout, test } from "bun:test";
import { cpSync, existsSync, readFileSync, rmSync, truncateSync } from "node:fs";
import { Sandbox } from "bunstrap/testing";
import manifest from "../../package.json";
import { filesUnder } from "../../src/tools/build/folders.js";
import { startRegistry } from "../support/registry.js";
import { cli, folder, HANG_MS, ROOT, run, testWith } from "../support/tools.js";
import { TSC } from "../support/tsc.js";

setDefaultTimeout(2 * HANG_MS);

const BUN = process.execPath;
const registry = startRegistry();
const env = { ...registry.env, npm_config_cache: folder(), BUN_INSTALL_CACHE_DIR: folder() };
afterAll(() => registry[Symbol.asyncDispose]());

async function succeeds(command, cwd) {
  const { code, stdout, stderr } = await run(command, { cwd, env });
  expect(code, stdout + stderr).toBe(0);
  return stdout + stderr;
}

/** Not the project's own: older in one way, and stricter in others. */
const FOREIGN_SETTINGS = {
  target: "es2022",
  module: "preserve",
  strict: true,
  exactOptionalPropertyTypes: true,
  noPropertyAccessFromIndexSignature: true,
  skipLibCheck: true,
  noEmit: true,
};

const SOURCES = {
  async tarball() {
    const path = `${folder()}/bunstrap.tgz`;
    await succeeds([BUN, "pm", "pack", "--filename", path], ROOT);
    return path;
  },
  async git() {
    const repository = folder();
    for (const name of [...manifest.files, "package.json"])
      cpSync(`${ROOT}/${name}`, `${repository}/${name}`, { recursive: true });
    const git = ["git", "-c", "user.name=test", "-c", "user.email=test@example.com", "-c", "commit.gpgsign=false"];
    for (const args of [["init"], ["add", "."], ["commit", "-m", "Test"]])
      await succeeds([...git, ...args], repository);
    return `git+file://${repository}`;
  },
};

for (const source of ["tarball", "git"]) {
  for (const [installer, add, exec] of [
    ["npm", ["npm", "install", "--no-audit", "--no-update-notifier"], ["npx", "--no-install"]],
    ["Bun", [BUN, "add"], [BUN, "run"]],
  ]) {
    testWith("npm", "git")(
      `installed from a ${source} with ${installer}, it has types and builds a packed function`,
      async () => {
        const cwd = folder({
          "package.json": "{}",
          "tsconfig.json": JSON.stringify({ compilerOptions: FOREIGN_SETTINGS }),
          "index.ts": readFileSync(`${ROOT}/examples/hello/index.ts`),
          "misuse.ts": `import { invoke } from "bunstrap/testing"; import "bunstrap/secrets"; import hello from "./index";
          // @ts-expect-error
          invoke(hello, { name: 1 });`,
        });
        await succeeds([...add, await SOURCES[source]()], cwd);
        await succeeds([BUN, TSC], cwd);
        expect(await succeeds([...exec, "bunstrap", "build", "--no-zip"], cwd)).not.toContain("warning");
        expect(existsSync(`${cwd}/node_modules/aws-cdk-lib`)).toBeFalse();
        await succeeds([...exec, "bunstrap", "new", "next"], cwd);
        const command = [`${cwd}/node_modules/.bin/bunstrap`, "invoke", "--env-file", "absent"];
        expect((await run(command, { cwd })).stderr).toStartWith("error: Cannot read absent");
        rmSync(`${cwd}/node_modules`, { recursive: true });
        await using lambda = await Sandbox.start({ command: `${cwd}/dist/bootstrap` });
        expect((await lambda.invoke({ name: "Ada" })).json()).toEqual({ greeting: "Hello, Ada!" });
      },
    );
  }
}

testWith("node")("installed with Yarn 1, which also fetches the Bun for musl, its commands start", async () => {
  const cwd = folder({ "package.json": "{}", "index.ts": "export default () => 1;" });
  const yarn = ["node", `${ROOT}/node_modules/yarn/bin/yarn.js`, "--silent", `--cache-folder=${folder()}`];
  await succeeds([...yarn, "add", `file:${await SOURCES.tarball()}`], cwd);
  cpSync(
    "/bin/false",
    `${cwd}/node_modules/@oven/bun-linux-${process.arch === "arm64" ? "aarch64" : "x64"}-musl/bin/bun`,
  );
  truncateSync(
    `${cwd}/node_modules/@oven/bun-linux-${process.arch === "arm64" ? "aarch64" : "x64"}-musl/bin/bun`,
    2 ** 21,
  );
  expect(await succeeds([...yarn, "run", "bunstrap", "invoke", "--data={}"], cwd)).toStartWith("1");
});

test.each([
  ["function", "Hello, Ada!"],
  ["http", "Hello, Ada!"],
  ["stream", "Steady"],
  ["queue", '{"batchItemFailures":[]}'],
])("a new %s project installs, passes its checks and runs its event", async (template, reply) => {
  const cwd = `${folder()}/My App`;
  expect(await cli(["new", cwd, `--template=${template}`], { env: { npm_config_user_agent: "bun/1" } })).toMatchObject({
    code: 0,
    stdout: expect.stringContaining(`cd '${cwd}'`),
  });
  const { jobs } = Bun.YAML.parse(readFileSync(`${cwd}/.github/workflows/deploy.yml`, "utf8"));
  expect(jobs.deploy).toMatchObject({ needs: "test", permissions: { "id-token": "write" } });
  await succeeds([BUN, "install"], cwd);
  for (const { run } of jobs.test.steps.filter((step) => step.run))
    await succeeds([BUN, ...run.split(" ").slice(1)], cwd);
  expect(await succeeds([BUN, "run", "bunstrap", "invoke", "--file=test-events/hello.json"], cwd)).toContain(reply);
});

test("a new service project passes its checks, runs both functions, and has a stack for their queue", async () => {
  const cwd = `${folder()}/shop`;
  await cli(["new", cwd, "--template=service"]);
  for (const args of [["install"], ["run", "check"], ["run", "test"]]) await succeeds([BUN, ...args], cwd);
  const invoke = (key) =>
    succeeds([BUN, "run", "bunstrap", "invoke", `--function=${key}`, `--file=test-events/${key}.json`], cwd);
  expect([await invoke("api"), await invoke("worker")]).toEqual([
    expect.stringContaining('"statusCode":200'),
    expect.stringContaining("comes to 12.5"),
  ]);

  const env = { CDK_OUTDIR: "cdk.out", CDK_CONTEXT_JSON: '{"stage":"prod"}' };
  const { code, stderr } = await run([BUN, "run", "bunstrap", "bun", "infra/app.ts"], { cwd, env });
  expect(code, stderr).toBe(0);
  const resources = Object.values(JSON.parse(readFileSync(`${cwd}/cdk.out/shop-prod.template.json`)).Resources);
  const all = (type) => resources.filter(({ Type }) => Type === `AWS::${type}`).map(({ Properties }) => Properties);
  expect(all("Lambda::EventSourceMapping")).toMatchObject([
    { FunctionName: "shop-prod-worker:live", FunctionResponseTypes: ["ReportBatchItemFailures"] },
  ]);
  expect(all("IAM::Policy").flatMap(({ Roles }) => Roles)).toEqual([
    "bunstrap-shop-prod-api",
    "bunstrap-shop-prod-worker",
  ]);
  expect(all("SQS::Queue")).toContainEqual(
    expect.objectContaining({ QueueName: "shop-prod-orders", VisibilityTimeout: 360 }),
  );
});

test("new leaves a folder that has files alone", async () => {
  const cwd = folder({ "notes.txt": "mine" });
  expect(await cli(["new", "."], { cwd })).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("not an empty folder"),
  });
  expect(filesUnder(cwd)).toEqual(["notes.txt"]);
});

test("lib/ is what `bun run lib` makes of the source", async () => {
  const fresh = folder();
  await succeeds([BUN, "scripts/lib.ts", fresh], ROOT);
  const contents = (root) => filesUnder(root).map((name) => [name, readFileSync(`${root}/${name}`, "utf8")]);
  expect(contents(`${ROOT}/lib`)).toEqual(contents(fresh));
});
