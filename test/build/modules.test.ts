// Code must do in a build what it does on Node. compat/programs/modules compares many more cases with Node itself.

import { expect, setDefaultTimeout, test } from "bun:test";
import { readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { deployed, pkg, resultOf } from "../support/projects.js";
import { cli, folder, HANG_MS, ROOT, run, testWith } from "../support/tools.js";

setDefaultTimeout(HANG_MS);

const ESM = { type: "module" };
const invoked = async (files, args = []) => JSON.parse((await cli(["invoke", ...args], { cwd: folder(files) })).stdout);

const MODES = {
  "index.js": `const old = require("old");
    exports.handler = async () => { mine = 5; return [mine, old.frozen(), old.strict(), old.self(), old.where()]; };`,
  ...pkg(
    "old",
    `exports.frozen = require("./" + "frozen"); exports.strict = require("./strict");
     exports.self = function () { return (function () { return this === globalThis; })(); };
     exports.where = () => /old.index\\.js:\\d+/.exec(new Error("é").stack)[0];`,
    {},
    {
      "frozen.js": "module.exports = () => { const it = Object.freeze({ a: 1 }); it.a = 2; return it.a; };",
      "strict.js":
        '"use strict"; module.exports = function () { return (function () { return this === undefined; })(); };',
    },
  ),
};
const KEPT = [5, 1, true, true, "old/index.js:3"];

test("CommonJS keeps its mode and its lines, in the bundle and outside it, built or invoked", async () => {
  for (const args of [[], ["--external=old"]])
    expect([(await resultOf(MODES, args)).result, await invoked(MODES, args)]).toEqual([KEPT, KEPT]);
});

testWith("node")("CommonJS keeps its mode under --target=node", async () => {
  const cwd = folder(MODES);
  await cli(["build", "--target=node", "--no-zip"], { cwd });
  const call = 'import("./dist/index.mjs").then((it) => it.handler()).then((it) => console.log(JSON.stringify(it)))';
  expect(JSON.parse((await run(["node", "-e", call], { cwd })).stdout)).toEqual(KEPT);
});

test("no module's own names capture what the build writes into another", async () => {
  const { result } = await resultOf({
    "index.mjs": `import names from "./names.mjs";
      export const handler = () => [process.env.NODE_ENV ?? "unset", import.meta.dirname === process.cwd(), names.length];`,
    "names.mjs":
      "function process() {} const globalThis = {}, Object = {}; export default [process, globalThis, Object];",
  });
  expect(result).toEqual(["unset", true, 3]);
});

test('a package\'s "module" field is ignored, as on Node', async () => {
  const dual = pkg(
    "dual",
    'exports.which = "main";',
    { main: "index.js", module: "m.mjs" },
    { "m.mjs": "export default {};" },
  );
  const { result } = await resultOf({
    "index.mjs": 'import dual from "dual"; export const handler = () => dual.which;',
    ...dual,
  });
  expect(result).toBe("main");
});

test("shipped modules run from bytecode, and share their instances with files that no build could foresee", async () => {
  await using lambda = await deployed(
    {
      "index.mjs": `import "./set-up.mjs"; import { count, increase, load, seen } from "esm"; import cjs from "cjs";
        export const handler = async (name) => {
          const late = await load(name);
          increase();
          return [seen, count, late.count, late.cjs === cjs, cjs.from];
        };`,
      "set-up.mjs": 'globalThis.setting = "set first";',
      ...pkg(
        "esm",
        `import "cjs"; export let count = 0; export const seen = globalThis.setting;
         export const increase = () => count++, load = (name) => import(name);`,
        { ...ESM, dependencies: { cjs: "1" } },
        { "late.js": 'export { count } from "./index.js"; export { default as cjs } from "cjs";' },
      ),
      ...pkg("cjs", 'exports.from = "bytecode";'),
    },
    [],
    { env: { BUN_JSC_verboseDiskCache: "1" } },
  );
  for (const name of ["esm", "cjs"])
    writeFileSync(`${lambda.task}/node_modules/${name}/index.js`, 'module.exports = "disk";');
  expect((await lambda.invoke('"./late.js"')).json()).toEqual(["set first", 1, 1, true, "bytecode"]);
  // The engine's own word. It misses for late.js, and for the two lines that lead from a path to its compiled module.
  const said = lambda.logs.join("\n");
  expect(said.match(/Cache hit/g).length).toBeGreaterThan(10);
  expect(said.match(/Cache miss/g).length).toBeLessThanOrEqual(4);
});

test("a package that awaits as it loads works, and its frames name the real file", async () => {
  const main =
    "await 1;\nexport default () => [import.meta.filename, /at .*?(\\/[^(]*:\\d+):/.exec(new Error().stack)[1]];";
  const { result, task } = await resultOf({
    "index.mjs": 'export { default as handler } from "slow";',
    ...pkg("slow", main, ESM),
  });
  expect(result).toEqual([`${task}/node_modules/slow/index.js`, `${task}/node_modules/slow/index.js:2`]);
});

testWith("node")("a frame names a compiled module in a subfolder, under invoke and on Node", async () => {
  const cwd = folder({
    "src/slow.mjs": "await 0;",
    "src/index.mjs": 'import "./slow.mjs"; export const handler = async () => [new Error().stack.split("\\n")[1]];',
  });
  const { stdout } = await cli(["invoke", "src/index.mjs"], { cwd });
  expect(stdout).toContain(`(${cwd}/src/index.mjs:1:`);
  await cli(["build", "src/index.mjs", "--target=node", "--no-zip"], { cwd });
  const call = 'import("./dist/index.mjs").then((it) => it.handler({}, {})).then(console.log)';
  const onNode = await run(["node", "--enable-source-maps", "-e", call], { cwd });
  expect(onNode.stdout).toContain(`(${cwd}/dist/src/index.mjs:1:`);
});

test("an --external workspace package follows its own tsconfig.json", async () => {
  const cwd = folder({
    "index.ts": 'import { n } from "lib"; export const handler = () => n;',
    "lib/package.json": '{"name":"lib","exports":"./index.ts"}',
    "lib/tsconfig.json": '{"compilerOptions":{"paths":{"~/*":["./*"]}}}',
    "lib/index.ts": 'export { n } from "~/n";',
    "lib/n.ts": "export const n: number = 7;",
    "node_modules/.keep": "",
  });
  symlinkSync("../lib", `${cwd}/node_modules/lib`);
  expect((await resultOf(cwd, ["--external=lib"])).result).toBe(7);
});

test("Fastify answers with no flag, and with none of its code on disk", async () => {
  const outdir = folder();
  await cli(["build", "bench/workloads/fastify.ts", "--package=shared", "--no-zip", `--outdir=${outdir}`], {
    cwd: ROOT,
  });
  for (const path of new Bun.Glob("node_modules/**/*.js").scanSync({ cwd: outdir, absolute: true }))
    writeFileSync(path, "throw 1;");
  const event = JSON.stringify({ httpMethod: "GET", path: "/hello/Ada" });
  expect((await cli(["invoke", `--command=${outdir}/bootstrap`, `--data=${event}`])).stdout).toContain("Hello, Ada!");
  expect(readFileSync(`${outdir}/bootstrap`).includes(ROOT)).toBeFalse();
});

test("`invoke` takes an HTML import, as `build` does", async () => {
  const files = {
    "index.ts": 'import page from "./a.html"; export const handler = () => typeof page;',
    "a.html": "<p>",
  };
  expect([await invoked(files), (await resultOf(files)).result]).toEqual(["object", "object"]);
});
