import { expect, setDefaultTimeout, test } from "bun:test";
import { invokeOnce } from "../support/lambda.js";
import { HANG_MS } from "../support/tools.js";

setDefaultTimeout(HANG_MS);

const run = (event, env = {}, options = {}) =>
  invokeOnce("logs.ts", event, { env: { LAMBDA_RUNTIME_DEBUG_MODE: "on", ...env }, ...options });
const entries = async (...args) => (await run(...args)).logs.map((line) => JSON.parse(line));
const messages = (list) =>
  list.filter(({ log }) => log === "LOGS").flatMap(({ logs }) => logs.map((text) => text.replace(/^\+\d{6}: /, "")));

test("writes INIT, REQUEST, LOGS and RESPONSE, with the duration as a metric", async () => {
  const event = { act: "streams", tag: "orders" };
  const all = await entries(event);
  const [init, request, logs, response] = all;
  const vitals = ["maxMemory", "totalMemory", "freeMemory"];
  const ids = ["lambdaVersion", "lambdaRequestId"];
  expect(init).toEqual({
    log: "INIT",
    lambda: "function",
    logs: [expect.stringMatching(/^\+\d{6}: starting$/)],
    lambdaVersion: "$LATEST",
  });
  expect(Object.keys(request)).toEqual([
    "log",
    "lambda",
    "handler",
    "id",
    "request",
    ...ids,
    "timestamp",
    "datetime",
    ...vitals,
  ]);
  expect(Object.keys(logs)).toEqual(["log", "lambda", "handler", "id", "logs", ...ids]);
  expect(Object.keys(response)).toEqual([
    "log",
    "lambda",
    "handler",
    "id",
    "request",
    "response",
    ...ids,
    "timestamp",
    "datetime",
    "duration",
    ...vitals,
    "_aws",
  ]);
  expect(messages(all)).toEqual(["console", "stdout", "stderr"]);
  expect(response).toMatchObject({
    handler: "orders",
    id: 1,
    request: event,
    response: event,
    timestamp: expect.any(String),
  });
  expect(response._aws.CloudWatchMetrics).toEqual([
    {
      Namespace: "lambda-function-metrics",
      Dimensions: [["handler", "lambdaVersion"]],
      Metrics: [{ Name: "duration", Unit: "Milliseconds", StorageResolution: 60 }],
    },
  ]);
});

test("a silent call has no LOGS, and a payload that does not parse is quoted", async () => {
  expect((await entries({})).map(({ log }) => log)).toEqual(["INIT", "REQUEST", "RESPONSE"]);
  expect((await entries('{"a":\n'))[1].request).toBe('{"a":\n');
});

test("a failure is in LOGS once, with its cause, and is the response", async () => {
  const all = await entries({ act: "fail" });
  expect(messages(all)).toEqual([expect.stringMatching(/outer[\s\S]*logs\.ts[\s\S]*Caused by Error: inner/)]);
  expect(all.at(-1).response).toMatchObject({
    errorType: "Error",
    errorMessage: "outer",
    stackTrace: expect.any(Array),
  });
});

test("the switches", async () => {
  const [, , joined, response] = await entries(
    { act: "streams" },
    {
      LAMBDA_RUNTIME_LOG_FORMAT: "json_string",
      LAMBDA_RUNTIME_LOG_RESPONSE_INCLUDE_REQUEST: "false",
      ANSI_COLORS_MODE: "ON",
    },
  );
  expect(joined.logs).toBe("console\nstdout\nstderr");
  expect(response).not.toHaveProperty("request");
  expect(messages(await entries({ act: "levels" }))).not.toContain("trace");
  expect(messages(await entries({ act: "levels" }, { LAMBDA_RUNTIME_TRACE_MODE: "true" }))).toContain("trace");

  const plain = async (env) => (await run({ tag: "t" }, env)).logs[1];
  expect(await plain({ LAMBDA_RUNTIME_LOG_TYPE: "PLAIN" })).toBe('[1] [t] REQUEST {"tag":"t"}');
  expect(await plain({ _HANDLER: undefined })).toContain("\x1b[36mREQUEST");
  expect(await plain({ _HANDLER: undefined, NO_COLOR: "1" })).toBe('[1] [t] REQUEST {"tag":"t"}');
  expect((await run({}, { LAMBDA_RUNTIME_LOG_TYPE: "xml" })).logs[0]).toContain("must be STRUCTURED or PLAIN");
});

test("switchOffDebugMode drops the logs, the response and the repeated request", async () => {
  const all = await entries({ act: "private" });
  expect(all.map(({ log }) => log)).toEqual(["INIT", "REQUEST", "RESPONSE"]);
  expect(Object.keys(all[2]).filter((key) => ["request", "response", "duration"].includes(key))).toEqual(["duration"]);
});

test("masks credentials and listed keys wherever they stand, but not in the reply", async () => {
  const event = {
    act: "print",
    headers: { Authorization: "Bearer hunter2", accept: "visible" },
    multiValueHeaders: { Cookie: ["a=hunter2"], "Set-Cookie": ["b=hunter2"] },
    cookies: ["a=hunter2"],
    lists: [
      ["authorization", "hunter2"],
      ["accept", "*", "Cookie", "hunter2"],
    ],
    rawQueryString: "pin=hunter2&page=visible",
    body: JSON.stringify({ user: { PIN: { digits: "hunter2" } } }),
  };
  const env = { LAMBDA_RUNTIME_LOG_MASK: "pin, other" };
  const outcome = await run(event, env);
  expect(outcome.json()).toEqual(event);
  expect(outcome.logs.join()).not.toContain("hunter2");
  expect(JSON.parse(outcome.logs[1]).request).toMatchObject({
    headers: { accept: "visible" },
    rawQueryString: "pin=***&page=visible",
  });
  expect((await run(JSON.stringify(event).slice(0, -1), env)).logs.join()).not.toContain("hunter2");
  const overLines = `Got ${JSON.stringify({ cookies: { sid: "hunter2" } }, null, 2)}`;
  expect((await run({ act: "print", text: overLines })).logs.join()).not.toContain("hunter2");
});

test("any payload or message gives valid JSON within the size limit, and no message is lost", async () => {
  const deep = "[".repeat(200_000) + "]".repeat(200_000);
  for (const event of [{ big: '😀"'.repeat(900_000) }, new Uint8Array(2_000_000), deep, { act: "flood" }]) {
    const { logs } = await run(event);
    expect(JSON.parse(logs.at(-1)).log).toBe("RESPONSE");
    for (const line of logs) expect(Buffer.byteLength(JSON.stringify(JSON.parse(line)))).toBeLessThanOrEqual(250_000);
    if (event.act) expect(messages(logs.map((line) => JSON.parse(line)))).toHaveLength(600);
  }
  expect(messages(await entries({ act: "print", text: "😀", repeat: 200_000 })).join("")).toStartWith(
    "😀".repeat(200_000),
  );
});

test.each(["hang", "crash", "exit"])("held messages are flushed before the process ends by %s", async (act) => {
  expect(messages(await entries({ act }, {}, { timeoutMs: 1000 }))[0]).toBe("last words");
});

test("a Node.js handler gets it too", async () => {
  const { logs } = await invokeOnce("examples/echo/index.ts", { a: 1 }, { env: { LAMBDA_RUNTIME_DEBUG_MODE: "ON" } });
  expect(logs.map((line) => JSON.parse(line).log)).toEqual(["REQUEST", "RESPONSE"]);
});
