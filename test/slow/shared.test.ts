import { expect, setDefaultTimeout, test } from "bun:test";
import { cpSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { Sandbox } from "bunstrap/testing";
import { sharedBunFile } from "../../src/tools/build/artifacts/shared-bun.js";
import { OTHER_BUNS } from "../support/downloads.js";
import { sandboxIn, systemRoot } from "../support/images.js";
import { executable, invokeOnce, start } from "../support/lambda.js";
import { CLI, cli, folder, HANG_MS, must, QEMU, ROOT, run, testWith } from "../support/tools.js";

setDefaultTimeout(HANG_MS);

const hash = (path) => Bun.hash(readFileSync(path));
const on = (arch) => testWith(...(arch === "arm64" ? [QEMU[0]] : []));

for (const bun of [Bun.version, ...OTHER_BUNS]) {
  for (const [arch, packaging] of [
    ["x64", "single"],
    ["x64", "shared"],
    ["arm64", "shared"],
  ]) {
    on(arch)(
      `Bun ${bun} on ${arch}, ${packaging}: embedded files, source maps, lazy modules and workers work`,
      async () => {
        const build = { bun, target: `bun-linux-${arch}`, package: packaging };
        expect((await invokeOnce("everything.ts", {}, { build, timeoutMs: 60_000 })).json()).toEqual({
          ...{ bun, arch, args: [], embedded: "MIT" },
          ...{ frame: "everything.ts:16", lazy: true, worker: 42 },
        });
      },
    );
  }
}

test.each(OTHER_BUNS)("Bun %s builds packed, validates, streams, and runs locally", async (bun) => {
  const outdir = folder();
  expect((await cli(["build", "--no-zip", `--bun=${bun}`, `--outdir=${outdir}`])).stderr).not.toContain("warning");
  await using hello = await Sandbox.start({ command: `${outdir}/bootstrap` });
  expect((await hello.invoke({ name: "Ada" })).json()).toEqual({ greeting: "Hello, Ada!" });
  expect((await hello.invoke({})).error.errorType).toBe("ValidationError");

  const cwd = folder({
    "index.ts": "export const handler = awslambda.streamifyResponse(async (_, out) => void out.end(Bun.version));",
  });
  expect((await cli(["invoke", `--bun=${bun}`], { cwd })).stdout).toBe(bun);
});

testWith("root", "unzip")(
  "the two zips, laid out as on Lambda, answer through the first line of bootstrap",
  async () => {
    const [outdir, root] = [folder(), systemRoot("x64")];
    await must([...CLI, "build", "--package=shared", `--outdir=${outdir}`]);
    expect(statSync(`${outdir}/function.zip`).size).toBeLessThanOrEqual(1e6);
    await must(["mkdir", "-p", `${root}/var`]);
    await must(["unzip", "-q", `${outdir}/layer.zip`, "-d", `${root}/opt`]);
    await must(["unzip", "-q", `${outdir}/function.zip`, "-d", `${root}/var/task`]);
    await using lambda = await sandboxIn(root, ["/var/task/bootstrap"]);
    expect((await lambda.invoke({ name: "Ada" })).json()).toEqual({ greeting: "Hello, Ada!" });

    const tried = await cli(["invoke", `--command=${outdir}/bootstrap`, '--data={"name":"Ada"}']);
    expect(tried.stdout).toContain("Hello, Ada!");
  },
);

test("the layer is the same for every function, from any folder, and is the one of --layer", async () => {
  const [one, other] = [
    folder({ "index.ts": "export default () => 1;" }),
    folder({ "a/b.ts": "export const c = () => 2;" }),
  ];
  await must([...CLI, "build", "--package=shared"], { cwd: one, env: { BUNSTRAP_CACHE_DIR: folder() } });
  await must([...CLI, "build", "a/b.ts", "--handler=c", "--stream", "--transport=socket", "--package=shared"], {
    cwd: other,
  });
  await must([...CLI, "build", "--layer", `--outdir=${one}/layer`]);
  expect(
    new Set([`${one}/dist`, `${other}/dist`, `${one}/layer`].map((outdir) => hash(`${outdir}/layer.zip`))).size,
  ).toBe(1);
});

test("an embedded addon loads from a code file", async () => {
  const cwd = folder({ "index.ts": 'export const handler = () => typeof require("./sharp.node").libvipsVersion;' });
  const [addon] = new Bun.Glob("@img/sharp-linux-x64/lib/*.node").scanSync({
    cwd: `${ROOT}/node_modules`,
    absolute: true,
  });
  cpSync(addon, `${cwd}/sharp.node`);
  const env = { LD_LIBRARY_PATH: `${ROOT}/node_modules/@img/sharp-libvips-linux-x64/lib` };
  await using lambda = await start(`${cwd}/index.ts`, { build: { package: "shared" }, env });
  expect((await lambda.invoke()).json()).toBe("function");
});

for (const arch of ["x64", "arm64"]) {
  on(arch)(`on ${arch}, a code file that cannot run is an init error that says why`, async () => {
    const target = `bun-linux-${arch}`;
    const bun = await sharedBunFile({ target, pack: true }, { step() {}, warn() {} });
    const build = (version) => executable("everything.ts", { bun: version, target, package: "shared" });
    const code = readFileSync(await build(Bun.version));
    const files = {
      "is missing": undefined,
      "is cut off": code.subarray(0, -1),
      "cut off or damaged": code.subarray(0, 100),
      damaged: "",
      "is not a function's compiled code": "x".repeat(5000),
      [`compiled with Bun ${OTHER_BUNS[0]} for ${arch}`]: readFileSync(await build(OTHER_BUNS[0])),
    };
    const prefix = arch === "arm64" ? QEMU : [];
    for (const [message, content] of Object.entries(files)) {
      const path = `${folder()}/bootstrap`;
      if (content !== undefined) writeFileSync(path, content);
      await using lambda = await Sandbox.start({ command: [...prefix, bun, path], initTimeoutMs: 60_000 });
      expect((await lambda.invoke()).error).toMatchObject({
        errorType: "Runtime.InvalidEntrypoint",
        errorMessage: expect.stringContaining(message),
      });
    }
    expect(await run([...prefix, bun, "/absent"])).toMatchObject({
      code: 1,
      stderr: expect.stringContaining("is missing"),
    });
  });
}

test.each([
  [["--bun=1.3.14"], "too old"],
  [["--bun=latest"], "exact version"],
  [["--package=shared", "--target=node"], "Use --package=single"],
  [["--package=image", "--base=Not a name"], "--base takes"],
  [["--package=image", "--base=oci:absent"], "has no index.json"],
])("%j is a short error", async (args, message) => {
  const cwd = folder({ "index.ts": "export default () => 1;" });
  expect(await cli(["build", ...args], { cwd })).toMatchObject({ code: 1, stderr: expect.stringContaining(message) });
});
