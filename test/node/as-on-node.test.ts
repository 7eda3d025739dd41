// What libraries count on in Node. `bun run compat` checks the same with the real libraries.

import { expect, setDefaultTimeout, test } from "bun:test";
import { answerOf, pkg } from "../support/projects.js";
import { cli, folder, HANG_MS, must, serve, testWith } from "../support/tools.js";

setDefaultTimeout(HANG_MS);

const PROJECT = {
  "index.mjs": `import { Readable } from "node:stream"; import { space } from "cls";
    function check() { throw new Error("No"); }
    function price() { return check(); }
    const bill = (total) => (total ? 0 : price());
    const serve = (user, ms) => space.runPromise(async (context) => { context.user = user; await Bun.sleep(ms); return space.active.user; });
    const dispatcher = (said) => ({ request: async ({ path }) => ({ statusCode: 201, headers: {}, body: Readable.from([Buffer.from(said + path)]) }), dispatch() {} });
    const textOf = (call) => call.then((reply) => reply.text());
    export async function handler() {
      const refused = await fetch("http://127.0.0.1:2/").catch((error) => [error.name, error.message, error.cause.code, typeof error.code]);
      const given = await textOf(fetch("http://127.0.0.1:2/a", { dispatcher: dispatcher("given") }));
      globalThis[Symbol.for("undici.globalDispatcher.1")] = dispatcher("global");
      const in_app = await (async () => bill())().catch(({ stack }) => stack.match(/at \\w+ \\(\\//g).slice(0, 3));
      return [refused, given, await textOf(fetch("http://127.0.0.1:2/b")), await Promise.all([serve("a", 1), serve("b", 9)]), in_app];
    }`,
  ...pkg(
    "cls",
    `process.namespaces = {};
    exports.space = process.namespaces.request = { active: null, enter(it) { this.active = it; }, exit() {},
      runPromise(work) { const context = {}; this.enter(context); return work(context).finally(() => this.exit(context)); } };`,
  ),
};

test.each([
  ["built", []],
  ["invoked", []],
  ["built on Bun 1.4.2", []],
  ["built on Bun 1.5.0", ["--native"]],
])("a fetch fails and dispatches, context stays apart, and stacks keep their callers: %s %j", async (way, flags) => {
  expect(await answerOf(PROJECT, way, flags)).toEqual([
    ["TypeError", "fetch failed", "ECONNREFUSED", "string"],
    "given/a",
    "global/b",
    ["a", "b"],
    ["at check (/", "at price (/", "at bill (/"],
  ]);
});

const warningsOf = async (cwd) =>
  (await cli(["build", "--no-zip", "--package=shared"], { cwd })).stderr.match(/(?<=warning: ).*/g);

test("the build warns of what only Bun could mend, and of nothing that works", async () => {
  const cwd = folder({
    "index.mjs": String.raw`import crypto from "node:crypto"; import { AsyncLocalStorage } from "node:async_hooks"; import "hooked"; import "modern";
      export const handler = (key) => [
        crypto.createCipheriv("aes-256-xts", key), crypto.createCipheriv("aes-256-gcm", key), crypto.createECDH("secp256k1"),
        crypto.generateKeyPairSync("ed448"), crypto.generateKeyPairSync("ed25519"), { ciphers: "DEFAULT@SECLEVEL=1" },
        new AsyncLocalStorage(), (AbortSignal.timeout(1).onabort = handler), /^"(?:[^"\\]|\\.)*"$/.test(key), /^(a|b)*$/.test(key)];`,
    ...pkg("hooked", 'require("async_hooks").createHook({}).enable();'),
    ...pkg(
      "modern",
      'const hooks = require("async_hooks"); exports.a = hooks.AsyncLocalStorage ?? hooks.createHook({});',
    ),
  });
  const expected = [
    "aes-256-xts",
    "secp256k1",
    "ed448",
    "@SECLEVEL",
    "AbortSignal.timeout",
    "over 1 MB",
    "hooked uses async_hooks.createHook",
  ];
  expect(await warningsOf(cwd)).toEqual(expected.map((text) => expect.stringContaining(text)));
});

testWith("cc")("an addon that needs V8's own API is warned of, unless it is optional", async () => {
  const cwd = folder({
    "index.cjs": 'exports.handler = () => [require("needy"), require("agent")];',
    "addon.c": "void _ZN2v88Template3SetEv(void); void start(void) { _ZN2v88Template3SetEv(); }",
    ...pkg("needy", 'module.exports = require("./a.node");'),
    ...pkg("agent", 'try { require("metrics"); } catch {} module.exports = __dirname;', {
      optionalDependencies: { metrics: "1" },
    }),
    ...pkg("metrics", 'module.exports = require("./a.node");'),
  });
  for (const name of ["needy", "metrics"])
    await must(["cc", "-shared", "-fPIC", "-o", `node_modules/${name}/a.node`, "addon.c"], { cwd });
  expect(await warningsOf(cwd)).toEqual([expect.stringContaining("needy has an addon that uses V8's own API")]);
});

test("a fetch works beside a library's own Response and two releases of undici, and a context that is left is gone", async () => {
  await using server = serve(() => new Response("direct"));
  const index = `import { Readable } from "node:stream"; import { space } from "cls";
    globalThis.Response = Object.assign(class { #own; get status() { return this.#own; } }, { Real: Response });
    const reply = (statusCode, headers) => ({ request: async () => ({ statusCode, headers, body: Readable.from([]) }), dispatch() {} });
    async function job(ms) { await null; const context = {}; space.enter(context); await Bun.sleep(ms); space.exit(context); }
    class Agent { [Symbol("options")] = {}; [Symbol("factory")] = function defaultFactory() {}; dispatch() {} }
    export async function handler() {
      const direct = await fetch("${server.url}");
      globalThis.Response = Response.Real;
      globalThis[Symbol.for("undici.globalDispatcher.2")] = new Agent();
      globalThis[Symbol.for("undici.globalDispatcher.1")] = reply(999, { "content-encoding": "gzip", "content-length": "0" });
      const odd = (await fetch("${server.url}/odd")).clone();
      await Promise.all([job(1), job(9)]);
      return [direct.status, await direct.text(), odd.status, odd.url, await odd.text(), space.active];
    }`;
  const expected = [200, "direct", 999, `${server.url}/odd`, "", null];
  expect(await answerOf({ ...PROJECT, "index.mjs": index }, "built")).toEqual(expected);
});
