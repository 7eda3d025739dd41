import { describe, expect, setDefaultTimeout, test } from "bun:test";
import { writeFileSync } from "node:fs";
import { start } from "../support/lambda.js";
import { folder, HANG_MS } from "../support/tools.js";

setDefaultTimeout(HANG_MS);

const streaming = (use, options) => start("streams.ts", { use, build: { stream: true }, ...options });
const urlEvent = (fields, rawPath = "/") => ({
  rawPath,
  requestContext: { domainName: "x.lambda-url.us-east-1.on.aws", http: { method: "GET" } },
  ...fields,
});
const DELIMITER = "\0".repeat(8);
const bodyOf = (text) => text.split(DELIMITER).at(-1);

describe.each([
  ["raw", "fetch"],
  ["raw", "socket"],
  ["node", "fetch"],
  ["fetch", "fetch"],
])("a %s handler over %s", (use, transport) => {
  test("sends its first chunk before it ends", async () => {
    await using lambda = await streaming(use, { transport });
    const gate = `${folder()}/open`;
    let text = "";
    const onChunk = (chunk) => {
      text += Buffer.from(chunk);
      if (text.endsWith("first")) writeFileSync(gate, "");
    };
    const outcome = await lambda.invoke(urlEvent({ gate }), { onChunk });
    expect([outcome.streamed, outcome.error, bodyOf(text)]).toEqual([true, undefined, "first second"]);
    expect(outcome.headers["lambda-runtime-invocation-id"]).toBeString();
  });

  test("reports an error in mid-stream as trailers, and lives on", async () => {
    await using lambda = await streaming(use, { transport });
    const outcome = await lambda.invoke(urlEvent({ act: "fail" }));
    expect(outcome.error).toMatchObject({ errorType: "RangeError", errorMessage: expect.stringMatching(/^late é/) });
    expect(outcome.headers["lambda-runtime-function-error-body"].length).toBeLessThan(3800);
    expect(bodyOf(outcome.text())).toBe("first");
    expect(bodyOf((await lambda.invoke(urlEvent({ act: "runs" }))).text())).toBe("2");
  });

  test("reports a crash in mid-stream as trailers", async () => {
    await using lambda = await streaming(use, { transport });
    const gate = `${folder()}/gate`;
    const onChunk = (chunk) => Buffer.from(chunk).includes("first") && writeFileSync(gate, "");
    const { error, streamed } = await lambda.invoke(urlEvent({ act: "crash", gate }), { onChunk });
    expect([streamed, error.errorType]).toEqual([true, "TypeError"]);
  });

  test("is held back by a slow reader, so 200 MB pass in little memory", async () => {
    await using lambda = await streaming(use, { transport });
    let bytes = 0;
    const onChunk = async (chunk) => {
      if (bytes === 0) await Bun.sleep(500);
      bytes += chunk.length;
    };
    const outcome = await lambda.invoke(urlEvent({ act: "big", chunks: 3199 }), { onChunk });
    expect(outcome.error).toBeUndefined();
    expect(bytes).toBeWithin(3199 * 65_536, 3200 * 65_536);
    expect(outcome.peakMemoryMB).toBeLessThan(128);
  });

  test("stops producing when Lambda stops reading", async () => {
    await using lambda = await streaming(use, { transport });
    lambda.api.inject({ route: "response", status: 413 });
    await lambda.invoke(urlEvent({ act: "big", chunks: 1e9 }));
    expect(bodyOf((await lambda.invoke(urlEvent({ act: "runs" }))).text())).toBe("2");
  });

  test("does not run again when its connection is cut before Lambda saw it", async () => {
    await using lambda = await streaming(use, { transport });
    lambda.api.inject({ route: "response", cut: "before" });
    expect((await lambda.invoke(urlEvent({}))).error.errorType).toBe("Runtime.AnswerLost");
    expect(bodyOf((await lambda.invoke(urlEvent({ act: "runs" }))).text())).toBe("2");
  });
});

test("an error before the first chunk is an ordinary one, but as in Node a trailer for streamifyResponse", async () => {
  for (const use of ["raw", "node"]) {
    await using lambda = await streaming(use);
    const outcome = await lambda.invoke({ act: "fail at once" });
    expect([outcome.error.errorType, outcome.streamed]).toEqual(["RangeError", use === "node"]);
  }
});

test("streamifyResponse's stream", async () => {
  await using lambda = await streaming("api");
  const plain = await lambda.invoke({ act: "goes on" });
  expect([plain.headers["content-type"], plain.text()]).toEqual(["text/x-test", '{"a":1}|[2]']);
  expect(lambda.logs.at(-1)).toEndWith("after the end");
  const late = await lambda.invoke({ act: "late type" });
  expect([late.text(), late.error.errorType]).toEqual(['{"a":1}|', "Runtime.InvalidStreamingOperation"]);
  expect((await lambda.invoke({ act: "prelude" })).text()).toBe(`{"statusCode":201}${DELIMITER}body`);
  const empty = await lambda.invoke({ act: "prelude only" });
  expect([empty.headers["content-type"], empty.text()]).toEqual([
    "application/vnd.awslambda.http-integration-response",
    `{"statusCode":404}${DELIMITER}\n`,
  ]);
  expect((await lambda.invoke({ act: "never ends" })).error.errorType).toBe("Runtime.NodeJsExit");
});

test("a fetch handler streams only to sources that can take it, and an empty reply keeps its status", async () => {
  await using lambda = await streaming("fetch");
  expect((await lambda.invoke(urlEvent({}, "/empty"))).text()).toBe(
    `{"statusCode":204,"headers":{},"cookies":["a=1"]}${DELIMITER}`,
  );
  expect((await lambda.invoke({ httpMethod: "GET", path: "/empty" })).text()).toBe(
    `{"statusCode":204,"multiValueHeaders":{"set-cookie":["a=1"]}}${DELIMITER}`,
  );
  const alb = await lambda.invoke({ httpMethod: "GET", path: "/", requestContext: { elb: {} } });
  expect([alb.streamed, alb.json().body]).toEqual([false, "first second"]);
});

test("a write's callback gets an error when Lambda stops reading", async () => {
  await using lambda = await streaming("api");
  lambda.api.inject({ route: "response", status: 413 });
  await lambda.invoke({ act: "awaits writes" });
  expect(lambda.logs.join("\n")).toContain("stopped writing");
});

test("a streamed string gets its type, as a buffered one does", async () => {
  await using lambda = await streaming("fetch");
  const reply = (await lambda.invoke({ ...urlEvent({}), rawPath: "/text" })).text();
  expect(reply).toMatch(/"content-type":"text\/plain;charset=utf-8".*\0{8}hi$/);
});
