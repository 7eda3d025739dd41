// Native code in each packaging. `bun run test --slow` also runs the tests of the protocol on it.

import { expect, setDefaultTimeout, test } from "bun:test";
import { cpSync, statSync } from "node:fs";
import { Sandbox } from "bunstrap/testing";
import { unusedFeatures } from "../../src/tools/build/back-ends/trim.js";
import { urlEvent } from "../../src/tools/dev/url-event.js";
import { mockAws } from "../support/aws.js";
import { project, ROLE } from "../support/deploy.js";
import { baseImage, sandboxIn, unpack } from "../support/images.js";
import { pkg } from "../support/projects.js";
import { cli, dummyAws, folder, HANG_MS, QEMU, ROOT, serve, testWith } from "../support/tools.js";

setDefaultTimeout(HANG_MS * 3);

const HANDLERS = {
  "index.ts": 'const wrong: number = "a type error"; export const handler = () => wrong, other = () => "other";',
};
const MB = 2 ** 20;

async function built(files, ...flags) {
  const cwd = folder(files);
  const { code, stderr } = await cli(["build", ...flags], { cwd });
  expect(code, stderr).toBe(0);
  return `${cwd}/dist`;
}

async function answerOf(starting, event = {}) {
  await using lambda = await starting;
  const outcome = await lambda.invoke(event);
  return outcome.error ?? outcome.json();
}

test("hello zips to under 20 MB, and deploys", async () => {
  await using aws = mockAws();
  const { cwd, deploy } = project(aws, { "index.ts": await Bun.file(`${ROOT}/examples/hello/index.ts`).text() });
  expect((await deploy(["--native", `--role=${ROLE}`])).writes).toEqual(["CreateFunction"]);
  expect(aws.directUploads[0]).toBeLessThan(20 * MB);
  expect(await answerOf(Sandbox.start({ command: `${cwd}/dist/bootstrap` }), { name: "Ada" })).toEqual({
    greeting: "Hello, Ada!",
  });
});

test("the trim leaves what our own library needs", async () => {
  await using secrets = serve(() => Response.json({ SecretString: '{"GREETING":"Psst"}' }));
  const dist = await built(
    { "index.ts": await Bun.file(`${ROOT}/examples/secret-greeting/index.ts`).text() },
    "--native",
    "--no-zip",
  );
  const env = { ...dummyAws(secrets.url), ENVIRONMENT_SECRETS: "app" };
  expect(await answerOf(Sandbox.start({ command: `${dist}/bootstrap`, env }), { name: "Ada" })).toEqual({
    greeting: "Psst, Ada!",
  });
});

testWith(
  "root",
  "skopeo",
  "umoci",
)("an image and the runtime serve it, also with workers", async () => {
  const base = `--base=oci:${await baseImage()}`;
  const image = await unpack(`oci-archive:${await built(HANDLERS, "--native", "--package=image", base)}/image.tar`);
  expect(await answerOf(sandboxIn(image.root, image.process.args))).toBe("a type error");

  const dist = await built(HANDLERS, "--native", "--package=runtime", base);
  expect(statSync(`${dist}/function.zip`).size).toBeLessThan(6 * MB);
  const { root, process } = await unpack(`oci-archive:${dist}/runtime.tar`);
  for (const name of ["bootstrap", "bootstrap.aot"]) cpSync(`${dist}/${name}`, `${root}/var/task/${name}`);
  const env = { LAMBDA_TASK_ROOT: "/var/task", _HANDLER: undefined, BUNSTRAP_WORKERS: "2" };
  for (const options of [{ env }, { env, concurrency: 2 }])
    expect(await answerOf(sandboxIn(root, [...process.args, "bootstrap"], "x64", options))).toBe("a type error");
});

testWith(QEMU[0])("the other architecture's is compiled under qemu", async () => {
  const dist = await built(HANDLERS, "--native", "--target=bun-linux-arm64", "--no-zip");
  expect(await answerOf(Sandbox.start({ command: [...QEMU, `${dist}/bootstrap`], initTimeoutMs: 60_000 }))).toBe(
    "a type error",
  );
});

test.each([
  [
    "a tracer",
    { "index.ts": 'import "dd-trace"; export default 1;', ...pkg("dd-trace", "console.log()") },
    [],
    /dd-trace traces by hooks/,
  ],
  [
    "a replaced built-in",
    { "index.ts": 'import "shim"; export default 1;', ...pkg("shim", "Array.prototype.map = () => [];") },
    [],
    /shim .* replaces a part of a built-in/,
  ],
  [
    "a layer's package",
    { "index.ts": 'export { default } from "theirs";' },
    ["--from-layer=theirs"],
    /imports theirs from a layer/,
  ],
  [
    "a child",
    { "index.ts": 'export default () => Bun.spawn([process.execPath, "-v"]);' },
    [],
    /cannot run another script/,
  ],
  [
    "a fork",
    { "index.ts": 'import { fork } from "node:child_process"; export default (file) => fork(file);' },
    [],
    /cannot run another script/,
  ],
  [
    "a child by a variable",
    {
      "index.ts": 'import cp from "child_process"; const self = process.execPath; export default () => cp.spawn(self);',
    },
    [],
    /cannot run another script/,
  ],
  ["Node", HANDLERS, ["--target=node"], /--native compiles for Bun/],
  ["an older Bun", HANDLERS, ["--bun=1.4.5"], /--native needs Bun 1.5.0/],
])("%s is refused", async (_, files, flags, message) => {
  const { code, stderr } = await cli(["build", "--native", ...flags], { cwd: folder(files) });
  expect([code, stderr]).toEqual([1, expect.stringMatching(message)]);
});

test("a framework's output may reach into its own packages by a path", async () => {
  const files = {
    ".output/index.mjs": `import { createServer } from "node:http"; import { text } from "./node_modules/view/inner.mjs";
      createServer((_, response) => response.end(text)).listen(3000);`,
    ...pkg("view", "", {}, { "inner.mjs": 'export const text = "inner";' }, ".output/node_modules/view"),
  };
  const dist = await built(files, ".output/index.mjs", "--server", "--native", "--no-zip");
  const event = await urlEvent(new Request("http://shop.example/"), "id");
  const { body, isBase64Encoded } = await answerOf(Sandbox.start({ command: `${dist}/bootstrap`, cwd: dist }), event);
  expect(Buffer.from(body, isBase64Encoded ? "base64" : "utf8").toString()).toBe("inner");
});

test("a package that loads a module afresh is warned of", async () => {
  const fresh = pkg(
    "fresh",
    'module.exports = () => delete require.cache[require.resolve("./a.js")];',
    {},
    { "a.js": "" },
  );
  const cwd = folder({ "index.ts": 'export { default } from "fresh";', ...fresh });
  expect((await cli(["build", "--native", "--no-zip"], { cwd })).stderr).toContain("warning: fresh uses require.cache");
});

test.each([
  ["globalThis.Bun?.password.hash(a)", "password"],
  ["const bun = globalThis.Bun ?? other", "password"],
  ["const Made = (async () => null).constructor;", "interpreter"],
  ["Function.apply(null, parts)", "interpreter"],
  ["Bun.file(process.env.OBJECT_URL)", "s3"],
])("the trim keeps what %s needs", (code, feature) => {
  const removes = (text) => unusedFeatures([text], false).includes(feature);
  expect([removes(code), removes("a.b()")]).toEqual([false, true]);
});

testWith("node")("compare sets it beside Node and the default build", async () => {
  const { code, stdout } = await cli(["compare", "--native", "--rounds=1", "--data={}"], { cwd: folder(HANDLERS) });
  expect([code, stdout]).toEqual([
    0,
    expect.stringMatching(/bunstrap\n[\s\S]*bunstrap --native\n[\s\S]*CPU, first 100 calls/),
  ]);
});

test("without it, Bun 1.5.0 is trimmed, and keeps what a function can use", async () => {
  expect(statSync(`${await built(HANDLERS, "--bun=1.5.0")}/function.zip`).size).toBeLessThan(48 * MB);
  const source = `export const handler = async () => [Bun.spawnSync([process.execPath, "-p", "1 + 1"]).stdout.toString(),
    new (await import("bun:sqlite")).Database().query("select 3 as n").get().n, new Bun.Transpiler({ loader: "ts" }).transformSync("a as b")];`;
  const dist = await built({ "index.ts": source }, "--bun=1.5.0", "--no-zip");
  expect(await answerOf(Sandbox.start({ command: `${dist}/bootstrap` }))).toEqual(["2\n", 3, "a;\n"]);
});
