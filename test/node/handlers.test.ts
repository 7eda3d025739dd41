import { describe, expect, setDefaultTimeout, test } from "bun:test";
import { invokeOnce, start, TRANSPORTS } from "../support/lambda.js";
import { HANG_MS } from "../support/tools.js";

setDefaultTimeout(HANG_MS);

describe.each(TRANSPORTS)("over %s", (transport) => {
  test.each([
    ["sync", { got: 1 }],
    ["sync nothing", null],
    ["sync nothing, with context", null],
    ["string", "text"],
    ["callback", "called"],
    ["callback does not wait", "called"],
    ["callback twice", "first"],
    ["callback never", null],
    ["callback, then promise", "callback"],
    ["promise, then callback", "promise"],
    ["wrapped", "called"],
    ["succeed", "succeeded"],
    ["done", "done"],
  ])("%s", async (use, result) => {
    await using lambda = await start("commonjs.cjs", { use, transport });
    for (const cold of [true, false]) {
      const outcome = await lambda.invoke(1);
      expect([outcome.json(), outcome.initMs !== undefined]).toEqual([result, cold]);
    }
  });

  test("a callback's result waits for an empty event loop", async () => {
    expect((await invokeOnce("commonjs.cjs", {}, { use: "callback waits", transport })).logs[0]).toEndWith("drained");
  });
});

test.each([
  ["sync throw", "TypeError", "bad"],
  ["unnamed class", "Error", "bad"],
  ["reject string", "string", "no"],
  ["callback error", "RangeError", "bad"],
  ["fail", "RangeError", "bad"],
])("%s has Node's error shape", async (use, errorType, errorMessage) => {
  expect((await invokeOnce("commonjs.cjs", {}, { use })).json()).toEqual({
    errorType,
    errorMessage,
    trace: expect.any(Array),
  });
});

test("a missing export is an init error", async () => {
  expect((await invokeOnce("commonjs.cjs", {}, { use: "none" })).error.errorType).toBe("Runtime.HandlerNotFound");
});

test("InvokeStore holds one invocation's values", async () => {
  await using lambda = await start("commonjs.cjs", { use: "store" });
  for (const echo of ["a", "b"]) {
    const outcome = await lambda.invoke({ echo }, { traceId: echo, tenantId: echo });
    expect(outcome.json()).toEqual({
      before: null,
      nested: "nested",
      mine: echo,
      id: outcome.requestId,
      trace: echo,
      tenant: echo,
      env: echo,
    });
  }
});
