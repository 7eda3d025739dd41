// Shapes of code that a bundler gets wrong, all in one function, in each way of running it.

import { expect, setDefaultTimeout, test } from "bun:test";
import { symlinkSync } from "node:fs";
import { urlEvent } from "../support/events.js";
import { answerOf, deployed, pkg, resultOf, WAYS } from "../support/projects.js";
import { cli, folder, HANG_MS, must, testWith } from "../support/tools.js";

setDefaultTimeout(HANG_MS);

const ESM = { type: "module" };
/** Keeps a package out of the bundle. */
const PLACED = "export const place = typeof import.meta.url;";

/** By name: the text of `NAME.mjs`, whose default export gives the result; that result; and more files. */
const SHAPES = {
  order: [
    'import "./set-up.mjs"; import { table } from "./config.mjs"; export default (rare) => (rare ? import("./rare.mjs") : table);',
    "orders",
    {
      "set-up.mjs": 'globalThis.table = "orders";',
      "config.mjs": "export const { table } = globalThis;",
      "rare.mjs": 'export { table } from "./config.mjs";',
    },
  ],
  stars: [
    `import { basename } from "./paths.mjs"; import { named, hidden } from "./passes.mjs"; import required from "./requires.cjs";
     export default async () => [basename("/a/b"), named, hidden, required, (await import("./passes.mjs")).named, (await import("./barrel.mjs")).place];`,
    ["b", 1, 2, 1, 1, "string"],
    {
      "paths.mjs": 'export * from "node:path";',
      "passes.mjs": 'export * from "./old.cjs";',
      "old.cjs": "exports.named = 1; Object.assign(exports, { hidden: 2 });",
      "requires.cjs": 'module.exports = require("./passes.mjs").named;',
      "barrel.mjs": 'export * from "dual";',
    },
  ],
  importedByUnusedCode: [
    'import { named } from "./wrapped.mjs"; export default () => named;',
    3,
    {
      "wrapped.mjs": 'import { used } from "./partly.mjs"; export * from "./waited.mjs"; used();',
      "waited.mjs": "export const named = await 3;",
      "partly.mjs": 'export const used = () => 1, unused = () => import("./unused.cjs");',
      "unused.cjs": '"use strict"; exports.load = () => import("./wrapped.mjs");',
    },
  ],
  passedOnByTwoWays: [
    'import { twice } from "./both.mjs"; export default () => twice;',
    4,
    {
      "both.mjs": 'export * from "./left.mjs"; export * from "./right.mjs"; await 0;',
      "left.mjs": 'export * from "./shared.mjs";',
      "right.mjs": 'export { twice } from "./shared.mjs";',
      "shared.mjs": 'export { twice } from "./twice.cjs";',
      "twice.cjs": "exports.twice = 4;",
    },
  ],
  droppedIndex: [
    'import { place } from "index"; export default () => place;',
    "string",
    pkg(
      "index",
      'export * from "./inner.js";',
      { ...ESM, sideEffects: false },
      { "inner.js": 'export * from "dual";' },
    ),
  ],
  shippedBindings: [
    'import client, { connect, ok } from "dual"; export default () => [connect(), client, ok];',
    [1, "connected", true],
    pkg(
      "dual",
      `${PLACED} let client; export const ok = true, connect = () => (client = "connected") && 1;
       export { client as default, connect as "module.exports" };
       export function neverCalled() { const n = 0; n += 1; }`,
      ESM,
    ),
  ],
  alias: [
    'import whole from "./alias.cjs"; export default () => whole.default;',
    "inner",
    { "alias.cjs": '"use strict"; module.exports = require("./inner.mjs");', "inner.mjs": 'export default "inner";' },
  ],
  wideText: ['export default () => [String.raw`é\\é${1}`, /é/i.source, /é/.test("é")];', ["é\\é1", "é", true]],
  absentBunEntry: [
    'export { default } from "view";',
    "page",
    pkg("view", 'module.exports = () => "page";', { exports: { bun: "./bun.js", node: "./index.js" } }),
  ],
  classes: [
    `import { user } from "./user.mjs"; import Anonymous, { user as other } from "./other-user.mjs";
     const mixin = (Base) => { const Stamped = class extends Base {}; return Stamped; };
     const store = new function Store() { this.size = typeof globalThis.Store; }();
     export default () => [user.name, other.name, Anonymous.name, mixin(Object).name, store.size, typeof Store, String(class { a() {} }).slice(0, 7)];`,
    ["user", "user", "default", "Stamped", "undefined", "undefined", "class {"],
    { "user.mjs": "export class user {}", "other-user.mjs": "export class user {} export default class {}" },
  ],
  files: [
    `import { readFileSync } from "node:fs"; import module from "node:module"; import fresh from "./fresh.cjs";
     const require = module.createRequire(import.meta.url), { dirname } = import.meta, NAME = "./old.cjs";
     const read = (path) => readFileSync(path, "utf8");
     export default () => [read(dirname + "/a.txt"), read(new URL(import.meta.resolve("./a.txt"))), read(require.resolve("fonts/b.txt")),
       read(new URL(import.meta.resolve("fonts/b.txt"))), fresh(), fresh(), require(NAME).named];`,
    ["a", "a", "b", "b", 1, 2, 1],
    {
      "a.txt": "a",
      "fresh.cjs":
        'module.exports = () => { delete require.cache[require.resolve("./counts.cjs")]; return require("./counts.cjs"); };',
      "counts.cjs": "module.exports = globalThis.loads = (globalThis.loads ?? 0) + 1;",
      ...pkg("fonts", "", {}, { "b.txt": "b" }),
    },
  ],
  oneCopy: [
    `import direct from "store"; import aliased from "#store"; import byPath from "./node_modules/store/index.js"; import a from "a"; import b from "b"; import core from "core";
     export default () => [direct === aliased, direct === byPath, a === b, a.version, core.version];`,
    [true, true, true, 1, 2],
    {
      ...pkg("store", "module.exports = { place: __dirname };"),
      ...Object.assign(
        ...["a", "b"].map((name) =>
          pkg(
            name,
            'module.exports = __dirname && require("core");',
            { dependencies: { core: "1" } },
            {},
            `node_modules/.pnpm/${name}/node_modules/${name}`,
          ),
        ),
        ...[1, 2].map((n) =>
          pkg("core", `exports.version = __dirname && ${n};`, {}, {}, `node_modules/.pnpm/core@${n}/node_modules/core`),
        ),
      ),
    },
  ],
  missing: [
    'import found from "optional"; export default async () => [found, await import("./absent.mjs").catch(({ code }) => code)];',
    ["MODULE_NOT_FOUND", "ERR_MODULE_NOT_FOUND"],
    pkg("optional", '"use strict"; try { require("./local.js"); } catch (error) { module.exports = error.code; }'),
  ],
  lazy: [
    `export const n = 1;
     export default async () => [(await import("./lazy.mjs")).n, (await import("./job.mjs")).run(), (await Promise.all([import("./x/index.mjs"), import("./y/index.mjs")])).length];`,
    [1, "job", 2],
    {
      "job.mjs": 'export const name = "job"; export function run() { return this.name; }',
      "x/index.mjs": 'import "../y/index.mjs"; globalThis.x = 1;',
      "y/index.mjs": 'import "../x/index.mjs"; globalThis.y = 1;',
    },
  ],
  sibling: [
    'import { value } from "./waits.mjs"; import "./starts.mjs"; export default () => value;',
    "started",
    {
      "waits.mjs": "export const value = await new Promise((resolve) => { globalThis.start = resolve; });",
      "starts.mjs": 'globalThis.start("started");',
    },
  ],
  deniedEffects: [
    'import { ready } from "polyfill"; export default () => [ready, globalThis.installed];',
    [true, true],
    pkg(
      "polyfill",
      'import "./install.js"; export const ready = true;',
      { ...ESM, sideEffects: false },
      { "install.js": "globalThis.installed = true;" },
    ),
  ],
  typeScript: [
    'export { default } from "./typed.ts";',
    [
      { role: "String", level: "Number", email: "String", size: "String", shape: "Object" },
      "Ada",
      "set",
      4,
      "undefined",
    ],
    {
      "tsconfig.json":
        '{ "extends": "./base.json", "compilerOptions": { "experimentalDecorators": true, "emitDecoratorMetadata": true } }',
      "base.json": '{ "compilerOptions": { "target": "es2021" } }',
      "kinds.ts":
        'import "./waits.mjs"; export { Shape } from "./shape.ts"; export enum Role { Admin = "admin" } export type Email = string;',
      "shape.ts": "export interface Shape {} export const unit = 1;",
      ...pkg(
        "sizes",
        "",
        { types: "index.d.ts" },
        {
          "index.d.ts":
            'export declare const Size: { readonly S: "s" }; export type Size = (typeof Size)[keyof typeof Size];',
        },
      ),
      "typed.ts": `import { Role, Shape, type Email } from "./kinds.ts"; import type { Size } from "sizes";
        const types = {}, column = () => {};
        Reflect.metadata = (_, type) => (_, key) => { types[key] = type.name; };
        enum Level { Low }
        class Row { @column role!: Role; @column level?: Level; @column email: Email; @column size: Size; @column shape: Shape; }
        class Model { constructor(values) { Object.assign(this, values); } set kind(value) { this.seen = value; } }
        class User extends Model { name!: string; kind = "set"; }
        class Service { private readonly twice = this.given * 2; absent?: number; constructor(private given: number) {} }
        const [user, service] = [new User({ name: "Ada" }), new Service(2)];
        export default () => [types, user.name, user.seen, service.twice, "absent" in service ? "present" : "undefined"];`,
    },
  ],
};

function project() {
  const names = Object.keys(SHAPES);
  const cwd = folder({
    "package.json": '{ "imports": { "#store": "store" } }',
    "index.mjs": 'export * from "./handler.cjs";',
    "handler.cjs": `exports.handler = async () => ({ ${names.map((name) => `${name}: await (await import("./${name}.mjs")).default()`)} });`,
    ...Object.assign(...Object.entries(SHAPES).map(([name, [text, , files]]) => ({ [`${name}.mjs`]: text, ...files }))),
  });
  const links = { a: "a/node_modules/a", b: "b/node_modules/b", core: "core@2/node_modules/core" };
  for (const name of ["a", "b"]) links[`.pnpm/${name}/node_modules/core`] = "core@1/node_modules/core";
  for (const [link, target] of Object.entries(links))
    symlinkSync(`${cwd}/node_modules/.pnpm/${target}`, `${cwd}/node_modules/${link}`);
  return cwd;
}

testWith("node").each(Object.keys(WAYS))("a function with all of these shapes answers as on Node: %s", async (way) => {
  const expected = Object.fromEntries(Object.entries(SHAPES).map(([name, [, result]]) => [name, result]));
  expect(await answerOf(project(), way)).toEqual(expected);
});

test.each(["built", "invoked"])("a compiled module may lie outside the project, beside a namesake: %s", async (way) => {
  const root = folder({
    "app/index.ts":
      'import a from "../lib/[...a].ts"; import b from "../lib/[...a].mjs"; export const handler = () => [a, b];',
    "lib/[...a].ts": "export default await (1 as number);",
    "lib/[...a].mjs": "export default await 2;",
  });
  expect(await answerOf(`${root}/app`, way)).toEqual([1, 2]);
});

testWith("gcc")("an addon finds the library beside it", async () => {
  const cwd = folder({
    "index.cjs": 'exports.handler = async () => require("linked").n;',
    ...pkg("linked", '"use strict"; module.exports = require("./a.node");'),
    "answer.c": "int answer(void) { return 42; }",
    "addon.c": `int napi_create_int32(void*, int, void**), napi_set_named_property(void*, void*, const char*, void*), answer(void);
      void* napi_register_module_v1(void* env, void* exports) {
        void* n; napi_create_int32(env, answer(), &n); napi_set_named_property(env, exports, "n", n); return exports;
      }`,
  });
  await must("gcc -shared -fPIC answer.c -o node_modules/linked/libanswer.so".split(" "), { cwd });
  await must(
    "gcc -shared -fPIC addon.c -o node_modules/linked/a.node -Lnode_modules/linked -lanswer -Wl,-rpath,$ORIGIN".split(
      " ",
    ),
    { cwd },
  );
  expect((await resultOf(cwd)).result).toBe(42);
});

test("a method named `require` is left alone, and a plugin is told when to clean up", async () => {
  const { result } = await resultOf(
    {
      "index.mjs":
        'import "ws"; const features = { require: (name) => name }; export const handler = () => features.require("ws");',
      "plugin.mjs":
        "export default { setup(build) { const timer = setInterval(() => {}, 1000); build.onDispose(() => clearInterval(timer)); } };",
      ...pkg("ws", ""),
    },
    ["--plugin=plugin.mjs"],
  );
  expect(result).toBe("ws");
});

test("a server that a layer's code starts is seen to listen", async () => {
  const opt = folder(
    pkg(
      "serve",
      'require("http").createServer((_, reply) => reply.end("up")).listen(process.env.PORT);',
      {},
      {},
      "serve",
    ),
  );
  await using lambda = await deployed({ "index.cjs": `require(${JSON.stringify(`${opt}/serve/index.js`)});` }, [
    "--server",
    `--from-layer=${opt}/*`,
  ]);
  expect((await lambda.invoke(await urlEvent("/"))).json().body).toBe("up");
});

test("no function's glob takes in what another's build has shipped", async () => {
  const functions = { a: { entry: "a.ts" }, b: { entry: "b.ts" } };
  const cwd = folder({
    "package.json": JSON.stringify({ bunstrap: { include: ["**/*.html"], zip: false, package: "shared", functions } }),
    ...{ "a.ts": "export default () => 1;", "b.ts": "export default () => 2;", "views/page.html": "" },
  });
  for (let round = 0; round < 2; round++) expect((await cli(["build"], { cwd })).code).toBe(0);
  expect([...new Bun.Glob("**/*.html").scanSync(`${cwd}/dist`)].sort()).toEqual([
    "a/views/page.html",
    "b/views/page.html",
  ]);
});
