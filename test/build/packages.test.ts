// One quick case for each kind of package. `bun run compat` has the real ones.

import { expect, setDefaultTimeout, test } from "bun:test";
import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { dirname } from "node:path";
import { executable } from "../support/lambda.js";
import { pkg, resultOf } from "../support/projects.js";
import { cli, folder, HANG_MS, ROOT } from "../support/tools.js";

setDefaultTimeout(HANG_MS);

const uses = (name) => `import it from "${name}"; export const handler = () => it();`;
const shipped = (task) => (existsSync(`${task}/node_modules`) ? readdirSync(`${task}/node_modules`).sort() : []);
const READER = 'module.exports = () => require("fs").readFileSync(__dirname + "/data.txt", "utf8");';
const DATA = { "data.txt": "ok", "other.js": 'module.exports = "ok";' };
const ESM = { type: "module" };

test.each([
  ["reads its own files", READER, {}],
  [
    "reads its own files",
    'import fs from "fs"; export default () => fs.readFileSync(new URL("data.txt", import.meta.url), "utf8");',
    ESM,
  ],
  [
    "reads its own files",
    'module.exports = () => require("fs").readFileSync(require.resolve("./data.txt"), "utf8");',
    {},
  ],
  [
    "starts a worker",
    'module.exports = () => new Promise((done) => { new Worker(__dirname + "/work.js").onmessage = ({ data }) => done(data); });',
    {},
  ],
  ["computes its imports", 'module.exports = (name = "other") => require("./" + name);', {}],
  ["computes its imports", 'const load = require; module.exports = () => load("./other");', {}],
  ["computes its imports", `module.exports = () => eval("require")("./other");`, {}],
  ["computes its imports", 'export default async (name = "./plain.cjs") => (await import(name)).default;', ESM],
  [
    "computes its imports",
    'import { createRequire } from "module"; export default () => createRequire(import.meta.url)("./plain.cjs");',
    ESM,
  ],
  ["cannot be bundled", 'module.exports = (never) => (never ? require("./absent") : "ok");', {}],
])("a package that %s stays out of the bundle (%#)", async (reason, main, manifest) => {
  const files = { ...DATA, "work.js": 'postMessage("ok");', "plain.cjs": DATA["other.js"] };
  const { result, said } = await resultOf({ "index.ts": uses("odd"), ...pkg("odd", main, manifest, files) });
  expect([result, said]).toEqual(["ok", expect.stringContaining(`Kept out of the bundle: odd (${reason})`)]);
});

test("a sign in a message or in unused code ships nothing, and a missing optional package throws when it is loaded", async () => {
  const main = `
    export const unused = () => import.meta.dirname;
    class Loader { import(name) { return name; } }
    export default async () => [
      new Loader().import("call import(name) or createRequire(url)").length,
      await (async () => require("absent"))().catch(({ code }) => code),
      await import("absent").catch(({ code }) => code),
    ];`;
  const { result, task } = await resultOf({ "index.ts": uses("plain"), ...pkg("plain", main, ESM) });
  expect([result, shipped(task)]).toEqual([[39, "MODULE_NOT_FOUND", "ERR_MODULE_NOT_FOUND"], []]);
});

test("a missing package that would fail init fails the build, and one behind a lazy import does not", async () => {
  const needy = { "needy.js": 'import "absent";' };
  const cwd = folder({
    "index.ts": uses("a"),
    ...pkg("a", 'import "./needy.js"; export default () => 1;', ESM, needy),
  });
  expect(await cli(["build"], { cwd })).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('cannot find "absent"'),
  });
  const lazy = pkg("a", 'export default () => import("./needy.js").catch(() => "caught");', ESM, needy);
  expect((await resultOf({ "index.ts": uses("a"), ...lazy })).result).toBe("caught");
});

test("what a shipped package loads goes with it, and exists once", async () => {
  const { result, task } = await resultOf({
    "package.json": JSON.stringify({
      dependencies: { orm: "1", errors: "1", pretty: "1", helper: "1" },
      devDependencies: { tool: "1" },
    }),
    "index.ts": `import orm from "orm"; import { Failure } from "errors"; import helper from "helper";
      export const handler = () => [orm.load("pretty"), orm.load(["dri", "ver"].join("")), orm.Failure === Failure, helper === Failure];`,
    ...pkg(
      "orm",
      'exports.load = (name) => require(name); exports.Failure = require("errors").Failure; exports.cli = () => require("tool");',
      {
        dependencies: { errors: "1" },
        peerDependenciesMeta: { driver: { optional: true }, absent: { optional: true } },
      },
    ),
    ...pkg("helper", 'module.exports = require("errors").Failure;'),
    ...pkg("errors", "exports.Failure = class {};"),
    ...Object.assign(...["pretty", "driver", "tool"].map((name) => pkg(name, `module.exports = "${name}";`))),
  });
  expect([result, shipped(task)]).toEqual([
    ["pretty", "driver", true, true],
    ["driver", "errors", "orm", "pretty"],
  ]);
});

test("two versions of a shipped package both reach their users, and `export *` passes one on", async () => {
  const version = (n, at) => pkg("odd", `export const version = () => import.meta.dirname && ${n};`, ESM, {}, at);
  const { result } = await resultOf({
    "index.ts":
      'import * as own from "./own.js"; import * as other from "other"; export const handler = () => [own, other].map((it) => it.version());',
    "own.ts": 'export * from "odd";',
    ...version(1),
    ...pkg("other", 'export * from "odd";', { ...ESM, dependencies: { odd: "2" } }),
    ...version(2, "node_modules/other/node_modules/odd"),
  });
  expect(result).toEqual([1, 2]);
});

test("pnpm's layout works, for a dependency of a workspace package too", async () => {
  const store = (name) => `node_modules/.pnpm/${name}@1/node_modules`;
  const cwd = folder({
    "index.ts": uses("@shop/lib"),
    ...pkg("@shop/lib", 'export { default } from "odd";', ESM, {}, "packages/lib"),
    ...pkg(
      "odd",
      'module.exports = () => __dirname && require("inner");',
      { dependencies: { inner: "1" } },
      {},
      `${store("odd")}/odd`,
    ),
    ...pkg("inner", 'module.exports = "ok";', {}, {}, `${store("inner")}/inner`),
  });
  const links = {
    "node_modules/@shop/lib": "packages/lib",
    "packages/lib/node_modules/odd": `${store("odd")}/odd`,
    [`${store("odd")}/inner`]: `${store("inner")}/inner`,
  };
  for (const [link, target] of Object.entries(links)) {
    mkdirSync(dirname(`${cwd}/${link}`), { recursive: true });
    symlinkSync(`${cwd}/${target}`, `${cwd}/${link}`);
  }
  const { result, task } = await resultOf(cwd);
  expect([result, shipped(task)]).toEqual(["ok", ["inner", "odd"]]);
});

test.each([[[]], [["--external=*"]]])("a package gets Node's code, unless it has some for Bun: %j", async (args) => {
  const builds = Object.fromEntries(["worker", "bun"].map((name) => [`${name}.js`, `module.exports = "${name}";`]));
  const node = 'module.exports = "node";';
  const { result, task } = await resultOf(
    {
      "index.ts": `import a from "borrows"; import b from "writes"; import c from "undici"; import d from "user";
        export const handler = () => [a, b, c, d];`,
      ...pkg(
        "borrows",
        node,
        { exports: { bun: "./worker.js", worker: "./worker.js", default: "./index.js" } },
        builds,
      ),
      ...pkg("writes", node, { exports: { bun: "./bun.js", worker: "./worker.js", default: "./index.js" } }, builds),
      ...pkg("undici", 'module.exports = "installed";'),
      ...pkg("ws", 'module.exports = "installed";', { exports: { ".": "./index.js" } }),
      ...pkg("user", 'module.exports = [require("undici"), require("ws")];', {
        dependencies: { undici: "1", ws: "1" },
      }),
    },
    args,
  );
  expect(result).toEqual(["node", "bun", "installed", ["installed", "installed"]]);
  expect(shipped(task)).toHaveLength(args.length * 5);
});

test("a tracer sees the packages that it patches, in the order of the imports, and others stay bundled", async () => {
  const hook = `const { prototype } = require("module"), load = prototype.require;
    module.exports = (name, patch) => { prototype.require = function (id) { const it = load.call(this, id); return id === name ? patch(it) : it; }; };`;
  const { result, said, task } = await resultOf({
    "index.ts":
      'import "./tracing.js"; import orm from "orm"; import other from "other"; export const handler = () => [orm, other];',
    "tracing.ts": 'import start from "tracer"; start();',
    ...pkg("require-in-the-middle", hook),
    ...pkg("tracer", 'module.exports = () => require("require-in-the-middle")("driver", (it) => "traced " + it);', {
      dependencies: { "require-in-the-middle": "1" },
    }),
    ...pkg("orm", 'module.exports = require("driver");', { dependencies: { driver: "1" } }),
    ...pkg("driver", 'module.exports = "query";'),
    ...pkg("other", 'module.exports = "other";'),
  });
  expect([result, said]).toEqual([["traced query", "other"], expect.stringContaining("orm (is traced)")]);
  expect(shipped(task)).not.toContain("other");
});

test("--bundle overrules the build, and `invoke` then fails as the deployed function does", async () => {
  const project = { "index.ts": uses("odd"), ...pkg("odd", READER, {}, DATA) };
  const { result, task } = await resultOf(project, ["--bundle=odd"]);
  expect([result.errorMessage, shipped(task)]).toEqual([expect.stringContaining("ENOENT"), []]);
  expect((await cli(["invoke", "--bundle=odd"], { cwd: folder(project) })).stdout).toContain("ENOENT");
  expect((await cli(["invoke"], { cwd: folder(project) })).stdout).toBe('"ok"');
});

test("`invoke` sees no package that would not be shipped", async () => {
  const cwd = folder({
    "index.ts": 'import load from "loader"; export const handler = (name) => load(name);',
    ...pkg("loader", "module.exports = (name) => require(name);"),
    ...pkg("stray", "module.exports = 1;"),
  });
  expect(await cli(["invoke", '--data="stray"'], { cwd, env: { NODE_PATH: `${cwd}/node_modules` } })).toMatchObject({
    code: 1,
    stdout: expect.stringContaining("Cannot find"),
  });
});

test.each(["test/fixtures/libraries.ts", "test/fixtures/sdk.ts", "bench/workloads/hono.ts"])(
  "Express, middy, Hono, Powertools and the AWS SDK stay in bytecode: %s [slow]",
  async (entry) => {
    const path = await executable(entry, { package: "shared" });
    expect(readdirSync(dirname(path))).toEqual(["bootstrap"]);
    // Its ES modules, shaken down to the commands that are used.
    expect(
      [/@smithy\/core\/dist-cjs/, /class UpdateTimeToLiveCommand/].some((text) =>
        text.test(readFileSync(path, "latin1")),
      ),
    ).toBeFalse();
  },
);

test("no path of the builder's gets into the result", async () => {
  const files = {
    "src/index.ts": `import "bunstrap"; export const handler = () => require.resolve("./a.cjs") + require.resolve("odd");`,
    "src/a.cjs": "",
    ...pkg("odd", ""),
  };
  const [near, far] = [
    folder(files),
    `${folder(Object.fromEntries(Object.entries(files).map(([name, text]) => [`a/b/${name}`, text])))}/a/b`,
  ];
  const [first, second] = [await resultOf(near, ["--include=src/a.cjs"]), await resultOf(far, ["--include=src/a.cjs"])];
  expect(first.result).toBe(`${first.task}/a.cjs${first.task}/node_modules/odd/index.js`);
  const code = readFileSync(`${first.task}/bootstrap`);
  expect([code.equals(readFileSync(`${second.task}/bootstrap`)), code.includes(ROOT)]).toEqual([true, false]);
});
