import { describe, expect, setDefaultTimeout, test } from "bun:test";
import { closeSync, openSync, readFileSync } from "node:fs";
import { FakeRuntimeApi } from "bunstrap/testing";
import { commandOf, invokeOnce, start } from "../support/lambda.js";
import { folder, HANG_MS } from "../support/tools.js";

setDefaultTimeout(HANG_MS);

const logsOf = async (event, env) => (await invokeOnce("logs.ts", event, { env })).logs;
const JSON_LOG = { AWS_LAMBDA_LOG_FORMAT: "JSON" };

describe("the text log", () => {
  test("has Node's fields and levels", async () => {
    const { logs, requestId } = await invokeOnce("logs.ts", { act: "levels" });
    expect(logs[0]).toMatch(/^\d{4}-.*Z\t-\tINFO\tstarting$/);
    const levels = {
      trace: "TRACE",
      debug: "DEBUG",
      log: "INFO",
      info: "INFO",
      warn: "WARN",
      error: "ERROR",
      fatal: "FATAL",
    };
    expect(logs.slice(1).map((line) => line.split("\t").slice(1))).toEqual(
      Object.entries(levels).map(([name, level]) => [requestId, level, name]),
    );
  });

  test("has one line per call, with causes", async () => {
    const messages = (await logsOf({ act: "shapes" })).map((line) => line.split("\t")[3]);
    expect(messages).toHaveLength(7);
    expect(messages[1]).toBe("two\rlines 2 { a: 1 }");
    expect(messages[4]).toMatch(/outer.*\r[\s\S]*inner/);
    expect(messages[6]).toBe("rare: 1");
  });

  test("shows what Headers hold", async () => {
    expect((await logsOf({ act: "headers" })).at(-1)).toContain("visible");
  });

  test("shows a message that a getter makes", async () => {
    expect((await logsOf({ act: "lazy" })).at(-1)).toContain("Error: made late");
  });

  test("always has a failure, with its properties and cause", async () => {
    const [line, ...others] = await logsOf({ act: "fail" }, { AWS_LAMBDA_LOG_LEVEL: "FATAL" });
    expect(others).toEqual([]);
    expect(JSON.parse(line.split("\tERROR\tInvoke Error \t")[1])).toMatchObject({
      errorType: "Error",
      errorMessage: "outer",
      code: "E42",
      cause: { errorMessage: "inner" },
    });
  });
});

describe("the JSON log", () => {
  test("filters by level", async () => {
    const records = (await logsOf({ act: "levels" }, { ...JSON_LOG, AWS_LAMBDA_LOG_LEVEL: "warn" })).map((line) =>
      JSON.parse(line),
    );
    expect(records.map(({ level }) => level)).toEqual(["WARN", "ERROR", "FATAL"]);
    expect(Object.keys(records[0])).toEqual(["timestamp", "level", "requestId", "message"]);
  });

  test("has a failure's error as its message, as in Node", async () => {
    const [, line] = await logsOf({ act: "fail" }, JSON_LOG);
    expect(JSON.parse(line)).toMatchObject({
      level: "ERROR",
      label: "Invoke Error",
      message: { errorType: "Error", errorMessage: "outer", code: "E42", cause: { errorMessage: "inner" } },
    });
  });

  test("keeps one argument as a value, and formats several", async () => {
    const [, several, object, circular, error, mixed] = (await logsOf({ act: "shapes" }, JSON_LOG)).map((line) =>
      JSON.parse(line),
    );
    const described = {
      errorType: "RangeError",
      errorMessage: "outer",
      stackTrace: expect.any(Array),
      cause: { errorMessage: "inner" },
    };
    expect([several.message, object.message]).toEqual(["two\nlines 2 { a: 1 }", { a: 1 }]);
    expect(circular.message).toContain("Circular");
    expect(error.message).toMatchObject(described);
    expect(mixed).toMatchObject({ message: expect.stringContaining("failed: "), ...described });
  });
});

test.each([{}, { ...JSON_LOG, AWS_LAMBDA_LOG_LEVEL: "ERROR" }, { LAMBDA_RUNTIME_DEBUG_MODE: "ON" }])(
  "metric lines stay bare with %j",
  async (env) => {
    const logs = await logsOf({ act: "metrics" }, env);
    expect(logs.filter((line) => line === '{"_aws":{"Timestamp":1,"CloudWatchMetrics":[]},"n":1}')).toHaveLength(2);
  },
);

test("no line is lost to a full pipe, or to a kill right after the reply", async () => {
  await using api = await FakeRuntimeApi.start();
  // The reader starts late, and the shell kills the runtime when told to.
  const script = '{ "$@" & read line; kill -KILL $!; } | { sleep 0.5; wc -l; }';
  const shell = Bun.spawn(["sh", "-c", script, "sh", ...(await commandOf("logs.ts"))], {
    env: { PATH: process.env.PATH, AWS_LAMBDA_RUNTIME_API: api.address },
    stdin: "pipe",
  });
  await new Promise((onAnswer) => api.invoke({ act: "flood" }, { onAnswer }));
  await shell.stdin.end();
  expect(Number(await shell.stdout.text())).toBe(601);
});

test("records go to the telemetry descriptor as frames, if there is one", async () => {
  await using api = await FakeRuntimeApi.start();
  const path = `${folder()}/frames`;
  const fd = openSync(path, "w");
  const child = Bun.spawn(await commandOf("logs.ts"), {
    env: { AWS_LAMBDA_RUNTIME_API: api.address, _LAMBDA_TELEMETRY_LOG_FD: "3" },
    stdio: ["ignore", "ignore", "inherit", fd],
  });
  await api.polling();
  child.kill();
  closeSync(fd);
  const frame = readFileSync(path);
  expect([frame.readUInt32BE(0), frame.readUInt32BE(4)]).toEqual([0xa55a000f, frame.length - 16]);
  expect(frame.toString("utf8", 16)).toEndWith("\tINFO\tstarting\n");
});

test("waitUntil finishes after the reply and before the next poll", async () => {
  await using lambda = await start("logs.ts");
  const order = [];
  await lambda.invoke({ act: "background" }, { onAnswer: () => order.push(lambda.logs.join().includes("background")) });
  expect([...order, lambda.logs.at(-1).endsWith("background")]).toEqual([false, true]);
});
