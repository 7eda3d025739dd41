import { expect, setDefaultTimeout, test } from "bun:test";
import { once } from "node:events";
import { createServer } from "node:http";
import { OTHER_BUNS } from "../support/downloads.js";
import { commandOf, start } from "../support/lambda.js";
import { folder, HANG_MS, must, ROOT, run, serve, testWith } from "../support/tools.js";

setDefaultTimeout(HANG_MS);

/** The names of the sources that gave both clones the same value. */
async function sharedSources(bun, env) {
  const LD_PRELOAD = `${folder()}/clone.so`;
  await must(["cc", "-shared", "-fPIC", "-o", LD_PRELOAD, `${ROOT}/test/fixtures/clone.c`]);
  await using api = serve(() => new Response(""));
  const { stdout } = await run(await commandOf("clones.ts", { build: { bun, package: "shared" } }), {
    env: {
      LD_PRELOAD,
      AWS_LAMBDA_RUNTIME_API: new URL(api.url).host,
      AWS_LAMBDA_INITIALIZATION_TYPE: "snap-start",
      // A clone has only its main thread.
      ...{ BUN_JSC_useConcurrentJIT: "0", BUN_JSC_useGC: "0" },
      ...env,
    },
  });
  const [first, second] = [...stdout.matchAll(/drew (.*)/g)].map(([, json]) => JSON.parse(json));
  return Object.keys(first).filter((name) => first[name] === second[name]);
}

testWith("cc")("until the restore, the clones of this test draw the same values", async () => {
  // On some processors, the others mix in the processor's own random numbers.
  const sources = ["random", "kept", "uuid", "nodeUuid", "v7", "small", "int"];
  expect(await sharedSources(Bun.version, { BEFORE_RESTORE: "1" })).toEqual(expect.arrayContaining(sources));
});

testWith("cc").each([Bun.version, ...OTHER_BUNS])("after it, on Bun %s, they share none", async (bun) => {
  expect(await sharedSources(bun, {})).toEqual([]);
  expect(await sharedSources(bun, { HIDE_WIPED_PAGE: "1" })).toEqual([]);
});

test("workers of both kinds, nested too, get the guard, and confirm the restore", async () => {
  const cwd = folder({
    "index.ts": `
      import threads from "node:worker_threads";
      import { once } from "node:events";
      const node = new threads.Worker(__dirname + "/work.cjs", { workerData: "nest" });
      const web = new Worker(__dirname + "/work.cjs");
      await Promise.all([once(node, "message"), once(web, "message")]);
      export const handler = () => Promise.all([node, web].map(async (worker) => {
        worker.postMessage("");
        const [reply] = await once(worker, "message");
        return reply.data ?? reply;
      }));`,
    "work.cjs": `
      const threads = require("node:worker_threads");
      const port = threads.parentPort ?? { postMessage, on: (name, listen) => addEventListener(name, listen) };
      port.on("message", () => port.postMessage({ native: String(Math.random).includes("[native code]") }));
      if (threads.workerData !== "nest") port.postMessage("ready");
      else new threads.Worker(__filename).on("message", () => port.postMessage("ready"));`,
  });
  await using lambda = await start(`${cwd}/index.ts`, {
    snapStart: true,
    build: { package: "shared", include: [`${cwd}/work.cjs`] },
  });
  expect((await lambda.invoke()).json()).toMatchObject([{ native: false }, { native: false }]);
  // A worker that does not confirm is warned of.
  expect(lambda.logs).toEqual([]);
});

test("no HTTP connection from before the snapshot is used after it, and later ones are kept", async () => {
  const server = createServer((request, response) => response.end(String(request.socket.remotePort))).listen(
    0,
    "127.0.0.1",
  );
  await once(server, "listening");
  using _close = { [Symbol.dispose]: () => server.close().closeAllConnections() };
  const cwd = folder({
    "index.ts": `
      import http from "node:http";
      import { text } from "node:stream/consumers";
      const [agent, url, send] = [new http.Agent({ keepAlive: true }), "http://127.0.0.1:${server.address().port}", fetch];
      const ports = async () => [await (await send(url)).text(), await text(await new Promise((done) => http.get(url, { agent }, done)))];
      const before = await ports();
      export const handler = async () => [before, await ports(), await ports()];`,
  });
  await using lambda = await start(`${cwd}/index.ts`, { snapStart: true, build: { package: "shared" } });
  const [before, first, second] = (await lambda.invoke()).json();
  expect(new Set([...before, ...first]).size).toBe(4);
  expect(second).toEqual(first);
});
