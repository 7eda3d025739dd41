import { expect, setDefaultTimeout, test } from "bun:test";
import { cpSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { Sandbox } from "bunstrap/testing";
import { executable, invokeOnce } from "../support/lambda.js";
import { folder, HANG_MS, ROOT, serve, testWith } from "../support/tools.js";

setDefaultTimeout(HANG_MS);

const FILES = {
  "index.js": "exports.handler = async () => 'commonjs'; exports.a = { b: () => 'nested' }; exports.value = 1;",
  "index.mjs": "export const handler = async () => 'shadowed by index.js';",
  "esm.mjs":
    "const word = await 'esm'; export const handler = async () => word; export default { other: () => 'under default' };",
  "src/v1.2/typed.ts": "import { word } from './word'; export const handler = async (): Promise<string> => word;",
  "src/v1.2/word.ts": "export const word: string = 'typescript';",
  "hello.ts": readFileSync(`${ROOT}/examples/hello/index.ts`),
  "app.ts": "export default { fetch: () => new Response('fetch') };",
  "node_modules/wrapper/package.json": '{ "name": "wrapper", "exports": "./main.js" }',
  "node_modules/wrapper/main.js": "exports.handler = async () => 'package';",
  "syntax.js": "exports.handler = (;",
  "needs.js": "require('left-pad');",
  "imports.mjs": "import 'left-pad';",
  "throws.js": "throw new RangeError('no');",
  "layered.mjs": `import { word } from "from-layer"; import dual from "@scope/dual/part"; import plain from "plain";
    export const handler = async () => [word, dual, require("@scope/dual/part"), plain];`,
};

const call = (_HANDLER, event = {}, options = {}) =>
  invokeOnce(null, event, { cwd: folder(FILES), env: { _HANDLER }, ...options });

test.each([
  ["index.handler", "commonjs"],
  ["index.a.b", "nested"],
  ["esm.handler", "esm"],
  ["esm.other", "under default"],
  ["src/v1.2/typed.handler", "typescript"],
  ["wrapper.handler", "package"],
])("loads %s", async (name, result) => {
  expect((await call(name)).json()).toBe(result);
});

test("takes a definition with nothing installed, and a fetch app", async () => {
  expect((await call("hello.default", { name: "Ada" })).json()).toEqual({ greeting: "Hello, Ada!" });
  expect((await call("hello.default", {})).error.errorType).toBe("ValidationError");
  const get = { httpMethod: "GET", path: "/" };
  expect((await call("app.default", get)).json().body).toBe("fetch");
  expect((await call("", get, { env: { _HANDLER: "app.default", BUNSTRAP_STREAM: "on" } })).streamed).toBeTrue();
});

test("takes a definition that brings its own copy of bunstrap", async () => {
  const cwd = folder();
  await Bun.build({ entrypoints: [`${ROOT}/test/fixtures/streams.ts`], outdir: cwd, target: "bun" });
  expect((await call("", {}, { cwd, env: { _HANDLER: "streams.handler", USE: "raw" } })).text()).toBe("first second");
});

testWith("qemu-aarch64-static")("runs on arm64", async () => {
  expect((await call("hello.default", { name: "Ada" }, { build: { target: "bun-linux-arm64" } })).json()).toEqual({
    greeting: "Hello, Ada!",
  });
});

test.each([
  ["../index.handler", "Runtime.MalformedHandlerName", ".."],
  ["index", "Runtime.MalformedHandlerName", "Bad handler"],
  ["absent.handler", "Runtime.ImportModuleError", "absent"],
  ["needs.handler", "Runtime.ImportModuleError", "left-pad"],
  ["imports.handler", "Error", "left-pad"],
  ["syntax.handler", "Runtime.UserCodeSyntaxError", "syntax.js:1"],
  ["throws.handler", "RangeError", "no"],
  ["index.absent", "Runtime.HandlerNotFound", "index.absent is undefined or not exported"],
  ["index.value", "Runtime.HandlerNotFound", "index.value is not a function"],
])("%s fails init as %s", async (name, errorType, message) => {
  expect((await call(name)).error).toMatchObject({ errorType, errorMessage: expect.stringContaining(message) });
});

test("finds the packages of other layers", async () => {
  const opt = folder({
    "nodejs/node_modules/from-layer/package.json": '{ "type": "module", "exports": "./main.js" }',
    "nodejs/node_modules/from-layer/main.js": "export const word = 'layer';",
    "nodejs/node_modules/@scope/dual/package.json":
      '{ "exports": { "./part": { "import": "./a.mjs", "require": "./b.js" } } }',
    "nodejs/node_modules/@scope/dual/a.mjs": "export default 'imported';",
    "nodejs/node_modules/@scope/dual/b.js": "module.exports = 'required';",
    "nodejs/node24/node_modules/plain/index.js": "module.exports = 'plain';",
  });
  cpSync(await executable(null), `${opt}/bootstrap`);
  await using lambda = await Sandbox.start({
    command: `${opt}/bootstrap`,
    cwd: folder(FILES),
    env: { _HANDLER: "layered.handler", TMPDIR: folder() },
  });
  expect((await lambda.invoke()).json()).toEqual(["layer", "imported", "required", "plain"]);
  expect(lambda.logs).toEqual([]);
});

test("runs Express through serverless-http", async () => {
  const cwd = folder({ "index.cjs": 'exports.handler = require("serverless-http")(require("express")());' });
  symlinkSync(`${ROOT}/node_modules`, `${cwd}/node_modules`);
  const event = { httpMethod: "GET", path: "/", requestContext: { identity: {} } };
  expect((await call("index.handler", event, { cwd })).json().statusCode).toBe(404);
});

test("never installs a package", async () => {
  let asked = 0;
  await using registry = serve(() => new Response(String(++asked), { status: 404 }));
  const cwd = folder({ "imports.mjs": FILES["imports.mjs"] });
  const env = {
    _HANDLER: "imports.handler",
    BUN_CONFIG_REGISTRY: registry.url,
    NPM_CONFIG_REGISTRY: registry.url,
    HOME: cwd,
  };
  expect((await call("", {}, { cwd, env })).error.errorMessage).toContain("left-pad");
  expect([asked, readdirSync(cwd)]).toEqual([0, ["imports.mjs"]]);
});
