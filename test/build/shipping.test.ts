// A function gets all that it may load, and nothing that only another function or platform needs.

import { expect, setDefaultTimeout, test } from "bun:test";
import { readdirSync, readFileSync, truncateSync } from "node:fs";
import { pkg, resultOf } from "../support/projects.js";
import { cli, folder, HANG_MS, must, testWith } from "../support/tools.js";

setDefaultTimeout(HANG_MS);

const USES_TOOL = 'import tool from "tool"; export const handler = () => tool;';
const READER = 'module.exports = require("fs").existsSync(__dirname + "/package.json");';
const list = (task, path = "") => readdirSync(`${task}/node_modules/${path}`).sort();
const build = (cwd, ...args) => cli(["build", "--no-zip", "--package=shared", ...args], { cwd });

test("another function's optional peer, a musl binary, documents and tests stay behind", async () => {
  const manifest = {
    peerDependenciesMeta: { other: { optional: true } },
    optionalDependencies: { "tool-linux-x64-musl": "1" },
  };
  const files = {
    "adapter.js": 'require("other");',
    "README.md": "",
    "LICENSE.md": "",
    "test/a.js": "",
    "docs/help.txt": "",
  };
  const { result, task } = await resultOf({
    "package.json": '{"dependencies":{"tool":"1","other":"1"}}',
    "index.ts": USES_TOOL,
    ...pkg("tool", `${READER} exports.help = "./docs/help.txt";`, manifest, files),
    ...pkg("other", ""),
    ...pkg("tool-linux-x64-musl", "", { os: ["linux"], cpu: ["x64"] }),
  });
  expect([result, list(task)]).toEqual([true, ["tool"]]);
  expect(list(task, "tool")).toEqual(["LICENSE.md", "adapter.js", "docs", "index.js", "package.json"]);
});

test("the parts of Node that sloppy CommonJS requires come as bytecode", async () => {
  const holdsStreams = async (name) => {
    const cwd = folder({ "index.cjs": `exports.handler = async () => Object.keys(require("${name}"));` });
    await build(cwd);
    return readFileSync(`${cwd}/dist/bootstrap`).includes("ERR_STREAM_PREMATURE_CLOSE");
  };
  expect([await holdsStreams("stream"), await holdsStreams("path")]).toEqual([true, false]);
});

test("a pruned node_modules is taken as it is", async () => {
  const main = `${READER} exports.compile = (name) => [require("compiler"), require(name)];`;
  const manifest = { dependencies: { compiler: "1", absent: "1" } };
  const cwd = folder({
    "out/index.ts": USES_TOOL,
    ...pkg("tool", main, manifest, {}, "out/node_modules/tool"),
    ...pkg("tool", main, manifest, { "cli.js": "" }),
    ...pkg("compiler", ""),
  });
  const { result, task } = await resultOf(cwd, ["out/index.ts"]);
  expect([result, list(task)]).toEqual([true, ["tool"]]);
});

test("a missing dependency that a shipped package loads at once fails the build", async () => {
  const cwd = folder({
    "index.ts": USES_TOOL,
    ...pkg("tool", `require("absent"); ${READER}`, { dependencies: { absent: "1" } }),
  });
  expect(await build(cwd, "--external=tool")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('needs "absent"'),
  });
});

test("what included code imports is shipped, and a module that then exists twice is warned of", async () => {
  const { result, said } = await resultOf(
    {
      "index.cjs":
        'require("./state.cjs"); exports.handler = async ({ name = "home" }) => require(`${__dirname}/routes/${name}.cjs`);',
      "routes/home.cjs": 'module.exports = [require("helper"), require("../state.cjs")];',
      "state.cjs": 'globalThis.loaded = true; module.exports = "state";',
      ...pkg("helper", "module.exports = 42;"),
    },
    ["--include=routes"],
  );
  expect([result, said]).toEqual([
    [42, "state"],
    expect.stringContaining("state.cjs is in the bundle, and an included file"),
  ]);
});

test("a string that names a folder or file that is not shipped is warned of, and a route or a __dirname alone is not", async () => {
  const cwd = folder({
    "index.ts": `import { join } from "node:path";
      export const handler = () => ["./locales/{{lng}}.json", join(__dirname, "views"), __dirname + "/key.pem", "/docs", "./absent"];`,
    ...Object.fromEntries(["locales/de.json", "views/a.hbs", "key.pem", "docs/a.md"].map((name) => [name, ""])),
  });
  const advised = async (...args) =>
    [...(await build(cwd, ...args)).stderr.matchAll(/warning: .*?(\S+)$/gm)].map(([, last]) => last);
  expect((await advised()).sort()).toEqual(["key.pem", "locales", "views"]);
  expect(await advised("--include=locales", "--include=views", "--include=key.pem")).toEqual([]);
});

testWith("gcc")("an addon that needs a newer glibc than Lambda's is refused", async () => {
  const cwd = folder({
    "index.ts": USES_TOOL,
    ...pkg("tool", READER),
    "lib.c": "int newer() { return 1; }",
    "lib.map": "GLIBC_2.38 { global: newer; };",
    "addon.c": "int newer(); int use() { return newer(); }",
  });
  await must("gcc -shared -o libnew.so lib.c -Wl,--version-script=lib.map".split(" "), { cwd });
  await must("gcc -shared -o node_modules/tool/a.node addon.c -L. -lnew".split(" "), { cwd });
  expect(await build(cwd, `--target=bun-linux-${process.arch}`)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("a.node needs glibc 2.38, and Amazon Linux 2023 has 2.34"),
  });
});

test("with --no-zip, a build that is too large for Lambda is warned of, and not offered for a deploy", async () => {
  const cwd = folder({ "index.ts": "export default () => 1;", large: "" });
  truncateSync(`${cwd}/large`, 140_000_000);
  const { stdout, stderr } = await build(cwd, "--include=large");
  expect([stdout.includes("Deploy it"), stderr]).toEqual([false, expect.stringContaining("use --package=image")]);
});

test("the build says when the AWS SDK is not tuned", async () => {
  const handler = { "dist-es/node-http-handler.js": "export default () => 1;" };
  const cwd = folder({
    "index.ts": 'export { default } from "@smithy/node-http-handler/dist-es/node-http-handler.js";',
    ...pkg("@smithy/node-http-handler", "", { version: "4.99.0" }, handler),
  });
  expect((await build(cwd)).stderr).toContain("not been tested with @smithy/node-http-handler 4.99.0");
  expect((await build(cwd, "--external=*")).stderr).toContain("not tuned, as it is kept out of the bundle");
});
