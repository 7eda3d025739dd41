// What we do to the AWS SDK must be invisible, so most tests compare a function with itself, untuned.

import { afterAll, beforeAll, expect, setDefaultTimeout } from "bun:test";
import { once } from "node:events";
import { cpSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { createServer } from "node:https";
import { text } from "node:stream/consumers";
import { OTHER_BUNS } from "../support/downloads.js";
import { executable, start } from "../support/lambda.js";
import { dummyAws, folder, HANG_MS, must, ROOT, testWith } from "../support/tools.js";

setDefaultTimeout(HANG_MS);

const test = testWith("openssl");
const ITEM = JSON.stringify({ Item: { id: { S: "é".repeat(40) } } });
const keys = folder();
let requests = [];
let server;

/** By table name. */
const ANSWERS = {
  slow() {},
  chunked(response) {
    response.write(ITEM.slice(0, 20));
    setTimeout(() => response.end(ITEM.slice(20)), 20);
  },
  large: (response) => response.end(JSON.stringify({ Item: { id: { S: "x".repeat(2e6) } } })),
  closing: (response) => response.setHeader("connection", "close").end(ITEM),
  refused: (response) => response.writeHead(400).end('{"__type":"a#ResourceNotFoundException","message":"No"}'),
  flaky: (response) => (requests.length % 2 ? response.writeHead(500).end("{}") : response.end(ITEM)),
  trailing: (response) =>
    response.socket.write(`HTTP/1.1 200 OK\r\ncontent-length: ${Buffer.byteLength(ITEM)}\r\n\r\n${ITEM}\r\n`),
  reset: (response) => response.socket.destroy(),
  cut: (response) => response.writeHead(200, { "content-length": 99 }).write("{", () => response.socket.destroy()),
};

beforeAll(async () => {
  if (!Bun.which("openssl")) return;
  await must(
    "openssl req -x509 -nodes -newkey rsa:2048 -keyout key -out cert -subj /CN=a -addext subjectAltName=DNS:localhost".split(
      " ",
    ),
    { cwd: keys },
  );
  server = createServer(
    { key: readFileSync(`${keys}/key`), cert: readFileSync(`${keys}/cert`) },
    async (request, response) => {
      const body = await text(request);
      const head = request.rawHeaders.join(" ").replace(/Signature=\w+|[\da-f-]{36}|\d{8}(T\d{6}Z)?|Root=\S+/g, "");
      requests.push({ line: `${request.method} ${request.url}`, head, body, port: request.socket.remotePort });
      (ANSWERS[/"TableName":"(\w+)/.exec(body)?.[1]] ?? ((reply) => reply.end(request.method === "PUT" ? "" : ITEM)))(
        response,
      );
    },
  ).listen(0, "127.0.0.1");
  await once(server, "listening");
});
afterAll(() => server?.close().closeAllConnections());

function sdkFunction({ use, env, bun, host = "localhost", entry = "sdk.ts" } = {}) {
  const aws = { ...dummyAws(`https://${host}:${server.address().port}`), NODE_EXTRA_CA_CERTS: `${keys}/cert` };
  return start(entry, { use, env: { ...aws, ...env }, build: { package: "shared", bun }, timeoutMs: 60_000 });
}

/** What the function and the server saw. A step is an event, or something to do to the sandbox. */
async function observe(steps, options) {
  requests = [];
  await using lambda = await sdkFunction(options);
  const replies = [];
  for (const step of steps)
    typeof step === "function" ? await step(lambda) : replies.push((await lambda.invoke(JSON.stringify(step))).json());
  const ports = [...new Set(requests.map(({ port }) => port))];
  return {
    classes: replies.map(({ bodyClass }) => bodyClass),
    seen: {
      replies: replies.map(({ result, seen }) => ({ result, seen })),
      requests: requests.map(({ port, ...rest }) => ({
        ...rest,
        connection: steps.includes("many") || ports.indexOf(port),
      })),
      logs: lambda.logs.filter((line) => !line.includes("socket usage")),
    },
  };
}

async function expectInvisible(steps, options = {}) {
  const untuned = await observe(steps, { ...options, env: { ...options.env, BUNSTRAP_SDK_TUNING: "off" } });
  const tuned = await observe(steps, options);
  const withoutTimes = (seen) => JSON.parse(JSON.stringify(seen).replace(/"\d{4}-\d\d-\d\dT\S+?\\t\S+?\\t/g, '"'));
  expect(withoutTimes(tuned.seen)).toEqual(withoutTimes(untuned.seen));
  expect(untuned.classes).not.toContain("ReplyBody");
  return { ...tuned.seen, isLean: tuned.classes.includes("ReplyBody") };
}

test.each([Bun.version, ...OTHER_BUNS])(
  "on Bun %s, the same bytes go over the same connections, with the same results",
  async (bun) => {
    const steps = [
      "plain",
      "chunked",
      "large",
      "closing",
      "refused",
      "flaky",
      "reset",
      "cut",
      "plain",
      "destroy",
      "abort",
      "put",
      "download",
      "upload",
      "many",
    ];
    const { isLean, replies } = await expectInvisible(steps, { bun });
    expect(isLean).toBeTrue();
    expect(replies[steps.indexOf("download")].result[0]).toBe("IncomingMessage");
    expect(replies[steps.indexOf("reset")].result).toMatchObject({ name: "TimeoutError", $metadata: { attempts: 4 } });
    expect(replies[steps.indexOf("abort")].result.name).toBe("AbortError");
  },
);

test.each([
  ["agent", ["plain", "plain"], []],
  ["timeout", ["slow", "plain"], []],
  ["handler", ["plain"], []],
  ["patched", ["plain"], ["request"]],
  ["channel", ["plain"], ["start"]],
])("a client or tracer with its own %s gets the SDK's way [slow]", async (use, steps, seen) => {
  expect(await expectInvisible(steps, { use })).toMatchObject({ isLean: false, replies: steps.map(() => ({ seen })) });
});

test("bytes after a whole reply cost neither that call nor the next", async () => {
  const { seen } = await observe(["trailing", "plain"]);
  expect(seen.replies.map(({ result }) => result.Item)).toEqual([JSON.parse(ITEM).Item, JSON.parse(ITEM).Item]);
});

test("a connection that died during a freeze costs no call", async () => {
  const freezeAndCut = async ({ pid }) => {
    process.kill(pid, "SIGSTOP");
    server.closeAllConnections();
    setTimeout(() => process.kill(pid, "SIGCONT"), 100);
  };
  const { classes, seen } = await observe(["plain", freezeAndCut, "plain"]);
  expect(classes).toEqual(["ReplyBody", "ReplyBody"]);
  expect(seen.replies[1].result.Item).toEqual(seen.replies[0].result.Item);
  expect(seen.requests.map(({ connection }) => connection)).toEqual([0, 1]);
});

test.each([{ env: { NODE_EXTRA_CA_CERTS: undefined } }, { host: "127.0.0.1" }])(
  "a certificate is refused as ever: %j",
  async (options) => {
    const { replies, requests } = await expectInvisible(["plain"], options);
    expect([replies[0].result.code, requests]).toEqual([expect.stringMatching(/CERT/), []]);
  },
);

test("the rehearsal sends nothing, and a spy on `send` never sees it", async () => {
  expect((await observe(["plain"])).seen.requests).toHaveLength(1);
  expect((await observe(["plain"], { use: "spied" })).seen.replies[0].seen).toEqual(["plain"]);
});

test.each([
  [{ handler: "handler" }, {}, true],
  [{ handler: "handler" }, { BUNSTRAP_REHEARSAL: "off" }, false],
  [{ handler: "app" }, {}, false],
  [{ handler: "app" }, { BUNSTRAP_REHEARSAL: "on" }, true],
  [{ handler: "app" }, { AWS_LAMBDA_INITIALIZATION_TYPE: "provisioned-concurrency" }, true],
])("%j with %j rehearses: %p", async (build, env, rehearses) => {
  const event = { rawPath: "/", requestContext: { http: { method: "GET" } } };
  await using lambda = await start("rehearsed.ts", {
    build: { ...build, package: "shared" },
    env: { ...dummyAws("https://localhost:9"), ...env },
  });
  const reply = (await lambda.invoke(event)).json();
  expect(reply.body ? JSON.parse(reply.body) : reply).toEqual({ calls: 1, hasSigned: rehearses });
});

test("a release of the SDK's handler that we do not know is left alone [slow]", async () => {
  const cwd = folder({
    "index.ts":
      'import { NodeHttpHandler } from "@smithy/node-http-handler"; export const handler = () => new NodeHttpHandler();',
  });
  const copy = `${cwd}/node_modules/@smithy/node-http-handler`;
  cpSync(`${ROOT}/node_modules/@smithy/node-http-handler`, copy, { recursive: true });
  for (const name of ["core", "types"]) symlinkSync(`${ROOT}/node_modules/@smithy/${name}`, `${copy}/../${name}`);
  const isTuned = async (outdir) =>
    readFileSync(await executable(`${cwd}/index.ts`, { package: "shared", outdir })).includes("makeLean");
  expect(await isTuned(folder())).toBeTrue();
  writeFileSync(`${copy}/dist-es/write-request-body.js`, "export async function writeRequestBody() {}");
  expect(await isTuned(folder())).toBeFalse();
});
