import { expect, setDefaultTimeout, test } from "bun:test";
import { Sandbox } from "bunstrap/testing";
import { OTHER_BUNS } from "../support/downloads.js";
import { executable, invokeOnce, start } from "../support/lambda.js";
import { pkg, resultOf } from "../support/projects.js";
import { folder, HANG_MS, serve } from "../support/tools.js";

setDefaultTimeout(HANG_MS);

const SHARED = { package: "shared" };
const entry = (source) => `${folder({ "index.ts": source })}/index.ts`;

const FAMILY = folder({
  "index.mjs": `
    import { execSync, fork } from "node:child_process";
    import { once } from "node:events";
    const [child, print] = [import.meta.dirname + "/child.cjs", process.execPath + " --print 6*7"];
    export const handler = async () => ({
      pid: process.pid,
      children: [
        (await once(fork(child, ["a"]), "message"))[0],
        (await once(fork(child, ["b"], { env: {} }), "message"))[0],
        String(execSync("set -f; " + print)),
        String(Bun.spawnSync(["sh", "-fc", print]).stdout),
        String(Bun.spawnSync([process.execPath, "-"], { stdin: Buffer.from("console.log('42')") }).stdout),
      ],
    });`,
  "child.cjs": "process.send(process.argv[2], () => process.exit());",
});

test.each([
  ["single", () => start(`${FAMILY}/index.mjs`, { build: { include: [`${FAMILY}/child.cjs`] } })],
  ["shared", () => start(`${FAMILY}/index.mjs`, { build: { ...SHARED, include: [`${FAMILY}/child.cjs`] } })],
  [
    "layer",
    async () => Sandbox.start({ command: await executable(null), cwd: FAMILY, env: { _HANDLER: "index.handler" } }),
  ],
])("%s: a child of process.execPath runs its script, and never polls", async (_, open) => {
  await using lambda = await open();
  for (const _call of [1, 2]) {
    const { pid, children } = (await lambda.invoke({}, { timeoutMs: 60_000 })).json();
    expect([pid, children.map((it) => Bun.stripANSI(it).trim())]).toEqual([lambda.pid, ["a", "b", "42", "42", "42"]]);
  }
  expect(lambda.api.requests.filter(({ route }) => route === "next").length).toBeLessThanOrEqual(3);
});

test("an argument from a container's command does not make the runtime a plain Bun", async () => {
  await using lambda = await Sandbox.start({ command: [await executable("examples/hello/index.ts"), "index.handler"] });
  expect((await lambda.invoke({ name: "Ada" })).error).toBeUndefined();
});

test("the variables that tracers go by are set, unless the function has its own", async () => {
  const path = entry(`import { defineFunction } from "bunstrap";
    export default defineFunction({ handle: (_, { env }) => [process.env.AWS_EXECUTION_ENV, process.env._HANDLER, env.with({ _HANDLER: undefined }).isLambda] });`);
  expect((await invokeOnce(path, {}, { build: SHARED })).json()).toEqual([
    "AWS_Lambda_bunstrap",
    "index.handler",
    true,
  ]);
  const env = { AWS_EXECUTION_ENV: "mine", _HANDLER: "a.b" };
  expect((await invokeOnce(path, {}, { build: SHARED, env })).json()).toEqual(["mine", "a.b", true]);
});

const LISTENER = entry(`
  import { subscribe } from "node:diagnostics_channel";
  const seen = [];
  subscribe("undici:request:create", ({ request }) => seen.push(request.method + " " + request.path) && request.addHeader("trace", "1"));
  subscribe("undici:request:headers", ({ response }) => seen.push(response.statusCode));
  subscribe("undici:request:error", () => seen.push("error"));
  export const handler = async (url) => {
    const reply = await (await fetch(new Request(url + "/a?b", { method: "POST", body: "hi", headers: { own: "2" } }))).json();
    await fetch(url + "/c", { signal: AbortSignal.timeout(50) }).catch(() => {});
    return [reply, seen];
  };`);

test.each([Bun.version, ...OTHER_BUNS])(
  "on Bun %s, a listener hears once of each fetch of the function's, and can add a header",
  async (bun) => {
    await using server = serve(async (request) =>
      request.method === "GET"
        ? Bun.sleep(2000).then(() => new Response())
        : Response.json([await request.text(), request.headers.get("own"), request.headers.get("trace")]),
    );
    await using lambda = await start(LISTENER, { build: { ...SHARED, bun } });
    expect((await lambda.invoke(JSON.stringify(server.url))).json()).toEqual([
      ["hi", "2", "1"],
      ["POST /a?b", 200, "GET /c", "error"],
    ]);
  },
);

test("at 128 MB, garbage from small events is collected in time [slow]", async () => {
  const path = entry(
    "export const handler = () => JSON.parse(JSON.stringify(Array.from({ length: 1e5 }, (_, id) => ({ id, name: `n${id}`, tags: ['a'] })))).length;",
  );
  await using lambda = await start(path, { build: SHARED, memoryMB: 128 });
  for (let call = 0; call < 40; call++)
    expect((await lambda.invoke({}, { timeoutMs: 60_000 })).peakMemoryMB).toBeLessThan(128);
});

test("process.stdout has a `write` of its own, which makes pino write through it", async () => {
  const source = "export const handler = () => process.stdout.write !== process.stdout.constructor.prototype.write;";
  expect((await invokeOnce(entry(source), {}, { build: SHARED })).json()).toBeTrue();
});

const OFFSET = entry("export const handler = () => new Date(0).getTimezoneOffset();");

test.each([
  ["JST-9", -540],
  ["<-03>3", 180],
  [":/usr/share/zoneinfo/Asia/Tokyo", -540],
  [":UTC", 0],
])("TZ=%s is understood", async (TZ, offset) => {
  expect((await invokeOnce(OFFSET, {}, { build: SHARED, env: { TZ } })).json()).toBe(offset);
});

test("the log of a response that is too large has its size", async () => {
  const { logs } = await invokeOnce(entry('export const handler = () => "x".repeat(7e6);'), {}, { build: SHARED });
  expect(logs.join()).toContain("has 7000002 bytes");
});

test("under the layer, an installed undici is the one that loads", async () => {
  const cwd = folder({
    "index.mjs": 'import { Pool, Newer } from "undici"; export const handler = () => [Pool, Newer];',
    ...pkg("undici", "exports.Pool = 1; exports.Newer = 2;"),
  });
  await using lambda = await Sandbox.start({
    command: await executable(null),
    cwd,
    env: { _HANDLER: "index.handler" },
  });
  expect((await lambda.invoke()).json()).toEqual([1, 2]);
});

test("an HTTP adapter that is shipped as files gets the support that a bundled one does", async () => {
  const adapter = `const { ServerResponse } = require("http");
    module.exports = () => new ServerResponse({ method: "GET" }).assignSocket({ on() {} }) ?? "ok";`;
  const project = { "index.ts": 'export { default as handler } from "adapter";', ...pkg("adapter", adapter) };
  expect((await resultOf(project, ["--external=adapter"])).result).toBe("ok");
});
