// index.mjs runs on real Node. The driver stands in for the managed runtime's side of the call.

import { expect, setDefaultTimeout } from "bun:test";
import { readFileSync } from "node:fs";
import { unzipSync } from "fflate";
import { cli, folder, HANG_MS, run, testWith } from "../support/tools.js";

setDefaultTimeout(HANG_MS);

const DRIVER = `
  import { PassThrough } from "node:stream";
  import { text } from "node:stream/consumers";
  globalThis.awslambda = { streamifyResponse: (handler) => Object.assign(handler, { streams: true }) };
  const { handler } = await import("./index.mjs");
  const event = JSON.parse(process.argv[2]);
  const context = { awsRequestId: "r1", getRemainingTimeInMillis: () => 3000 };
  const stream = Object.assign(new PassThrough(), { setContentType() {} });
  const call = handler.streams ? handler(event, stream, context).then(() => text(stream)) : handler(event, context);
  console.log(JSON.stringify(await call.catch((error) => error.name)));`;

async function nodeFunction(entry, ...flags) {
  const outdir = folder();
  expect(await cli(["build", entry, "--target=node", `--outdir=${outdir}`, ...flags])).toMatchObject({ code: 0 });
  const cwd = folder({ ...unzipSync(readFileSync(`${outdir}/function.zip`)), "driver.mjs": DRIVER });
  return async (event, env) => {
    const { stdout, stderr } = await run(["node", "driver.mjs", JSON.stringify(event)], { cwd, env });
    expect(stderr).toBe("");
    return JSON.parse(stdout);
  };
}

const test = testWith("node");

test("a definition", async () => {
  const call = await nodeFunction("examples/hello");
  expect([await call({ name: "Ada" }), await call({})]).toEqual([{ greeting: "Hello, Ada!" }, "ValidationError"]);
});

test("a fetch app", async () => {
  const { body } = await (await nodeFunction("examples/http"))({ httpMethod: "GET", path: "/hello/Ada" });
  expect(JSON.parse(body)).toEqual({ greeting: "Hello, Ada!", requestId: "r1" });
});

test("a Node.js handler with CommonJS packages [slow]", async () => {
  const call = await nodeFunction("test/fixtures/libraries.ts");
  expect(
    (await call({ httpMethod: "GET", path: "/", requestContext: { identity: {} } }, { USE: "express" })).statusCode,
  ).toBe(404);
});

test("bytes that are not JSON need --stream", async () => {
  expect(await (await nodeFunction("examples/stream"))({})).toBe("Runtime.UnsupportedReply");
  expect(await (await nodeFunction("examples/stream", "--stream"))({})).toEndWith("Lift-off!\n");
});
