// Bun as a customer-managed runtime: its image, and its deploys.

import { expect, setDefaultTimeout } from "bun:test";
import { cpSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { mockAws } from "../support/aws.js";
import { project, putFunction, ROLE } from "../support/deploy.js";
import { baseImage, sandboxIn, startImageRegistry, unpack } from "../support/images.js";
import { CLI, folder, HANG_MS, must, QEMU, run, testWith } from "../support/tools.js";

setDefaultTimeout(HANG_MS * 3);

const TOOLS = ["root", "skopeo", "umoci"];
const test = testWith(...TOOLS, "docker-registry");
const DENIED = [403, "AccessDeniedException", "No"];
const PUBLISHED = [
  "CreateRuntime",
  "CreateRepository",
  "SetRepositoryPolicy",
  "CreateRuntimeVersion",
  "CreateRuntimeAlias",
];
const hash = (path) => Bun.hash(readFileSync(path));

for (const arch of ["x64", "arm64"]) {
  testWith(...TOOLS, ...(arch === "arm64" ? [QEMU[0]] : []))(
    `on ${arch}, the image obeys AWS's rules, and serves compiled code and sources`,
    async () => {
      const cwd = folder({ "index.ts": "export const handler = async () => [process.argv.slice(2), process.cwd()];" });
      const flags = [`--target=bun-linux-${arch}`, `--base=oci:${await baseImage(arch)}`];
      await must([...CLI, "build", "--package=shared", "--outdir=shared", ...flags], { cwd });
      for (const TZ of ["UTC", "Asia/Tokyo"])
        await must([...CLI, "build", "--package=runtime", `--outdir=${TZ}`, ...flags], { cwd, env: { TZ } });
      expect(hash(`${cwd}/UTC/runtime.tar`)).toBe(hash(`${cwd}/Asia/Tokyo/runtime.tar`));
      expect(hash(`${cwd}/UTC/function.zip`)).toBe(hash(`${cwd}/shared/function.zip`));

      const image = `oci-archive:${cwd}/UTC/runtime.tar`;
      const { Labels } = JSON.parse(await must(["skopeo", "inspect", image]));
      expect(Labels).toEqual({ "com.amazonaws.lambda.feature.managedinstances": "Supported" });
      const { root, process } = await unpack(image);
      expect(["opt", "tmp", "var/task"].flatMap((name) => readdirSync(`${root}/${name}`))).toEqual([]);
      expect(["hosts", "resolv.conf"].map((name) => statSync(`${root}/etc/${name}`).isFile())).toEqual([true, true]);

      expect(readFileSync(`${root}/etc/hosts`, "utf8")).toContain("127.0.0.1 localhost");

      // Lambda adds the handler as an argument, and sets no _HANDLER.
      const serve = async (handler, options) => {
        const env = { LAMBDA_TASK_ROOT: "/var/task", _HANDLER: undefined };
        await using lambda = await sandboxIn(root, [...process.args, handler], arch, {
          env,
          timeoutMs: 60_000,
          ...options,
        });
        return (await lambda.invoke()).json();
      };
      cpSync(`${cwd}/UTC/bootstrap`, `${root}/var/task/bootstrap`);
      for (const options of [{}, { concurrency: 2 }])
        expect(await serve("bootstrap", options)).toEqual([[], "/var/task"]);
      rmSync(`${root}/var/task/bootstrap`);
      cpSync(`${cwd}/index.ts`, `${root}/var/task/src/app.ts`);
      expect(await serve("src/app.handler")).toEqual([[], "/var/task"]);
      expect((await serve("src/absent.handler")).errorType).toBe("Runtime.ImportModuleError");
      if (arch !== globalThis.process.arch) return;

      mkdirSync(`${root}/opt/nodejs/node_modules/helper`, { recursive: true });
      writeFileSync(`${root}/opt/nodejs/node_modules/helper/index.js`, 'exports.handler = async () => "from a layer";');
      writeFileSync(`${root}/var/task/index.js`, 'module.exports = require("helper");');
      expect(await serve("index.handler")).toBe("from a layer");
      await must([...CLI, "build", "--no-zip"], { cwd });
      cpSync(`${cwd}/dist/bootstrap`, `${root}/var/task/bootstrap`);
      expect(await serve("index.handler")).toEqual([[], "/var/task"]);
    },
  );
}

testWith(...TOOLS)("outside Lambda, an image starts AWS's emulator if it has one", async () => {
  const cwd = folder({
    "index.ts": "export default () => 1;",
    "rie.c": "#include <stdio.h>\nint main(int n, char **a) { while (*++a) puts(*a); }",
  });
  await must([...CLI, "build", "--package=image", `--base=oci:${await baseImage()}`], { cwd });
  const { root, process } = await unpack(`oci-archive:${cwd}/dist/image.tar`);
  mkdirSync(`${root}/usr/local/bin`, { recursive: true });
  await must(["gcc", "rie.c", "-o", `${root}/usr/local/bin/aws-lambda-rie`], { cwd });
  const script = 'mount --rbind /proc "$0/proc" && mount --rbind /dev "$0/dev" && exec chroot "$0" "$@"';
  expect((await run(["unshare", "--mount", "sh", "-c", script, root, ...process.args])).stdout).toBe(
    `${process.args.join("\n")}\n`,
  );
});

async function account() {
  const registry = await startImageRegistry("basic");
  const aws = mockAws({ registry: `http://${registry.host}` });
  const base = `--base=oci:${await baseImage()}`;
  const close = () => Promise.all([aws, registry].map((it) => it[Symbol.asyncDispose]()));
  return {
    aws,
    base,
    ...project(aws),
    onRuntime: ["--package=runtime", base, `--role=${ROLE}`],
    [Symbol.asyncDispose]: close,
  };
}

test("deploy publishes what is missing once, and moves a function there from each zip packaging and back", async () => {
  await using it = await account();
  const { aws, deploy, command, onRuntime } = it;
  expect((await deploy(onRuntime)).writes).toEqual([...PUBLISHED, "CreateFunction"]);
  const { RuntimeConfig } = aws.functions.orders;
  expect(RuntimeConfig).toEqual({
    RuntimeArn: aws.runtimes.bunstrap.Arn,
    RuntimeAlias: expect.stringMatching(/^bun-1\.4\.5-x64-\w{8}$/),
  });
  const withoutBase = [...onRuntime, "--base=oci:absent"];
  expect(await deploy(withoutBase)).toMatchObject({ code: 0, writes: [] });

  const [config, code] = ["UpdateConfiguration", "UpdateCode"];
  for (const [args, Runtime, away, back] of [
    [["--package=shared"], "provided.al2023", [config], [config]],
    [["--package=single"], "provided.al2023", [code, config], [config, code]],
    [["--target=node"], "nodejs24.x", [config, code], [config, code]],
  ]) {
    const updates = async (flags) => (await deploy(flags)).writes.filter((name) => name.startsWith("Update"));
    expect([await updates(args), aws.functions.orders.Runtime, aws.functions.orders.RuntimeConfig]).toEqual([
      away,
      Runtime,
      undefined,
    ]);
    expect(await updates(withoutBase)).toEqual(back);
    expect(aws.functions.orders).toMatchObject({ Runtime: "custom", RuntimeConfig, Layers: [] });
  }

  Object.values(aws.runtimes.bunstrap.versions)[0].Created = new Date(Date.now() - 100.5 * 86_400_000).toISOString();
  expect((await deploy(withoutBase)).stderr).toContain("base image is 100 days old");
  expect(await command(["delete", "--yes"])).toMatchObject({
    writes: ["DeleteFunction"],
    stdout: expect.stringContaining("the runtime, with its images: other"),
  });
});

test("two deploys at once both succeed, and --runtime then patches both functions and keeps the repository's other statements", async () => {
  await using it = await account();
  const { aws, deploy, onRuntime, base } = it;
  const results = await Promise.all(["a", "b"].map((name) => project(aws).deploy([...onRuntime, `--name=${name}`])));
  expect([results.map(({ code }) => code), Object.keys(aws.runtimes.bunstrap.versions).length]).toEqual([[0, 0], 1]);
  expect(await deploy(["--runtime", base])).toMatchObject({
    writes: [],
    stdout: expect.stringMatching(/ARN: +arn:.*runtime\/bunstrap\nAlias: +bun-/),
  });

  const newer = `${folder()}/base`;
  cpSync(await baseImage(), newer, { recursive: true });
  await must(["umoci", "config", "--image", `${newer}:latest`, "--config.env=PATCHED=1"]);
  const repository = aws.repositories["bunstrap-runtime"];
  repository.policyText = JSON.stringify({ Statement: { Sid: "Theirs" } });
  const [alias] = Object.values(aws.runtimes.bunstrap.aliases);
  alias.ReleaseLifecycle = { ReleaseState: "PREVIEW" };
  const { writes, stderr } = await deploy(["--runtime", `--base=oci:${newer}`]);
  expect(alias.ReleaseLifecycle).toEqual({ ReleaseState: "PREVIEW" });
  expect([writes, stderr]).toEqual([
    ["SetRepositoryPolicy", "CreateRuntimeVersion", "UpdateRuntimeAlias"],
    expect.stringContaining("patches 2 functions"),
  ]);
  expect(JSON.parse(repository.policyText).Statement.map(({ Sid }) => Sid)).toEqual(["Theirs", "BunstrapRuntime"]);
});

test("a region without runtimes, a quota, a failed version and a name pending deletion each name the way out", async () => {
  await using it = await account();
  const { aws, deploy, onRuntime } = it;
  const said = async () => (await deploy(onRuntime)).stderr;
  aws.intercept = (route) =>
    route.includes("runtimes") && [
      403,
      "AccessDeniedException",
      "Unable to determine service/operation name to be authorized",
    ];
  expect(await said()).toContain("no customer-managed runtimes in us-east-1. Use --package=shared");
  aws.intercept = (route) =>
    route === "POST runtimes versions" && [402, "ServiceQuotaExceededException", "Too many versions"];
  expect(await said()).toContain("Service Quotas");
  aws.intercept = () => {};
  aws.failure = "no reason";
  expect(await said()).toContain("could not make the runtime's version");
  aws.failure = undefined;
  expect((await deploy(onRuntime)).writes).toEqual(["CreateRuntimeVersion", "CreateRuntimeAlias", "CreateFunction"]);

  const { bunstrap } = aws.runtimes;
  for (const [deleted, command] of [
    [Object.values(bunstrap.aliases)[0], "bunstrap --runtime-alias bun-"],
    [bunstrap, "restore-runtime --runtime-name bunstrap\n"],
  ]) {
    Object.assign(deleted, { State: "PENDING_DELETION", PendingDeletionAt: "2030-01-31" });
    expect(await said()).toMatch(new RegExp(`until 2030-01-31[\\s\\S]*${command}`));
  }
});

test.each([[[]], [["--alias=live"]]])(
  "whichever call fails in a move from Node %j, what serves is whole, and a second deploy finishes",
  async (alias) => {
    await using it = await account();
    const { aws, deploy, onRuntime } = it;
    let failing = 0;
    for (let hasFailed = true; hasFailed; ) {
      Object.assign(aws, { runtimes: {}, repositories: {}, versions: {}, aliases: {} });
      putFunction(aws, { Runtime: "nodejs24.x", Handler: "index.handler", Tags: { "made-by": "bunstrap deploy" } });
      // Each kind of call once between two changes, as one more poll is like the one before it.
      const seen = new Set();
      hasFailed = false;
      failing++;
      aws.intercept = aws.interceptEcr = (route) => {
        const isTurn = !hasFailed && seen.add(`${aws.writes.length} ${route}`).size === failing;
        hasFailed ||= isTurn;
        return isTurn && DENIED;
      };
      const { code, stderr } = await deploy([...onRuntime, ...alias]);
      const live = aws.aliases.orders?.live?.FunctionVersion;
      const { Runtime, CodeSha256 } = live ? aws.versions.orders[live - 1] : aws.functions.orders;
      expect({ failing, Runtime, stderr }).toEqual({
        failing,
        Runtime: CodeSha256 === "old" ? "nodejs24.x" : "custom",
        stderr,
      });
      if (!hasFailed) expect(code).toBe(0);
      if (failing % 5 === 0) expect((await deploy([...onRuntime, ...alias])).code).toBe(0);
    }
    expect(failing).toBeGreaterThan(15);
  },
);

test("a function changes its architecture on its way onto the runtime, on it, and off it", async () => {
  await using it = await account();
  putFunction(it.aws, { Architectures: ["x86_64"] });
  for (const [arch, packaging, Runtime] of [
    ["arm64", "runtime", "custom"],
    ["x64", "runtime", "custom"],
    ["arm64", "shared", "provided.al2023"],
  ]) {
    const { code, stderr } = await it.deploy([
      `--package=${packaging}`,
      `--target=bun-linux-${arch}`,
      `--base=oci:${await baseImage(arch)}`,
    ]);
    expect([code, stderr]).toEqual([0, expect.stringContaining("may fail for the seconds")]);
    expect(it.aws.functions.orders).toMatchObject({ Runtime, Architectures: [arch === "x64" ? "x86_64" : arch] });
  }
});
