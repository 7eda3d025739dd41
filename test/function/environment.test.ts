import { expect, setDefaultTimeout, test } from "bun:test";
import { defineFunction, defineRawFunction } from "bunstrap";
import { invoke } from "bunstrap/testing";
import { HANG_MS } from "../support/tools.js";

setDefaultTimeout(HANG_MS);

const read = (reader, env) => invoke(defineFunction({ init: reader, handle: (_, { app }) => app }), {}, { env });

test("init runs once for each distinct environment, which never leaks", async () => {
  let inits = 0;
  const fn = defineFunction({
    init: async (env) => `${env.get("WORD").get()} ${++inits}`,
    handle: (_, { app }) => app,
  });
  const results = await Promise.all(["a", "b", "a"].map((WORD) => invoke(fn, {}, { env: { WORD } })));
  expect(results).toEqual(["a 1", "b 2", "a 1"]);
  expect(process.env.WORD).toBeUndefined();
  await expect(invoke(fn, {})).rejects.toThrow("Environment variable WORD is not set");
});

test("a variable is an optional", async () => {
  const result = await read(
    (env) => {
      const [set, unset] = [env.get("SET"), env.get("UNSET")];
      const seen = [];
      set.ifPresent((value) => seen.push(value));
      unset.ifPresentOrElse(
        () => seen.push("present"),
        () => seen.push("absent"),
      );
      return [
        [
          env.get("EMPTY").isPresent(),
          unset.isEmpty(),
          set.map(() => null).isEmpty(),
          set.filter((value) => value === "y").isEmpty(),
        ],
        [
          unset.orElse("a"),
          unset.orElseGet(() => "b"),
          unset.or(() => set).get(),
          set.flatMap(() => env.get("EMPTY")).get(),
          set.getName(),
        ],
        [...set, ...unset, ...seen, env.with({ SET: "z" }).get("SET").get(), env.get("toString").orElse("none")],
      ];
    },
    { SET: "x", EMPTY: "" },
  );
  expect(result).toEqual([
    [true, true, true, true],
    ["a", "b", "x", "", "SET"],
    ["x", "x", "absent", "z", "none"],
  ]);
});

test("conversions", async () => {
  const convert = (env) => [
    env.get("N").asNumber().get(),
    env.get("B").asBoolean().orElse(true),
    env.get("J").asJson().get(),
    env.get("U").asNumber().orElse(7),
  ];
  expect(await read(convert, { N: " -1.5e2 ", B: "Off", J: '{"a":[1]}' })).toEqual([-150, false, { a: [1] }, 7]);
});

test.each([
  [(variable) => variable.asNumber(), "hunter2"],
  [(variable) => variable.asNumber(), ""],
  [(variable) => variable.asBoolean(), "hunter2"],
  [(variable) => variable.asJson(), "{hunter2"],
  [(variable) => variable.map((text) => new URL(text)), "hunter2"],
  [(variable) => variable.filter(() => false).get(), "hunter2"],
])("a failure names the variable and not its value (%#)", async (use, TOKEN) => {
  const error = await read((env) => use(env.get("TOKEN")), { TOKEN }).catch((thrown) => thrown);
  expect(error.message).toStartWith("Environment variable TOKEN ");
  expect(Bun.inspect({ ...error, message: error.message, cause: error.cause })).not.toContain("hunter2");
});

test("Lambda's own variables have typed accessors, which a test can override", async () => {
  const facts = (env) => [
    env.functionName,
    env.functionVersion,
    env.memoryLimitInMB,
    env.region,
    env.isLambda,
    env.maxConcurrency,
  ];
  expect(await read(facts, {})).toEqual(["test", "0", 128, "us-east-1", true, 1]);
  const env = {
    AWS_LAMBDA_FUNCTION_NAME: "orders",
    AWS_LAMBDA_FUNCTION_MEMORY_SIZE: "512",
    AWS_REGION: "eu-west-1",
    _HANDLER: undefined,
  };
  expect(await read(facts, env)).toEqual(["orders", "0", 512, "eu-west-1", false, 1]);
});

test("the signal aborts before the deadline, and a handler that ignores it times out", async () => {
  const patient = defineFunction({
    handle: (_, { signal }) =>
      new Promise((resolve) => signal.addEventListener("abort", () => resolve(signal.reason.name))),
  });
  expect(await invoke(patient, {}, { timeoutMs: 300 })).toBe("TimeoutError");
  await expect(invoke(defineFunction({ handle: () => new Promise(() => {}) }), {}, { timeoutMs: 20 })).rejects.toThrow(
    "timed out",
  );
});

test("invoke waits for background work, keeps the logs, and gives the console back", async () => {
  const { log } = console;
  const fn = defineFunction({
    handle: (_, { waitUntil }) => {
      process.stdout.write("raw\n");
      waitUntil(Bun.sleep(5).then(() => console.warn("late")));
      waitUntil(Promise.reject(new Error("lost")));
    },
  });
  const call = invoke(fn, {}, { requestId: "r1" });
  expect(await call).toBeNull();
  expect(call.logs).toEqual([
    "raw",
    expect.stringMatching(/waitUntil Error.*lost/),
    expect.stringMatching(/\tr1\tWARN\tlate$/),
  ]);
  expect(console.log).toBe(log);
});

test("invoke takes the other kinds too, and holds them to Lambda's size limit", async () => {
  expect(await invoke(async (event) => [event, process.env.A], "text", { env: { A: "1" } })).toEqual(["text", "1"]);
  expect(await invoke((_event, _context, callback) => callback(null, 2), {})).toBe(2);
  expect(await invoke({ fetch: () => new Response("hi") }, { httpMethod: "GET", path: "/" })).toMatchObject({
    statusCode: 200,
    body: "hi",
  });
  await expect(invoke(defineRawFunction({ handle: () => new Uint8Array(6_291_557) }), "")).rejects.toThrow(
    "at most 6291556",
  );
});
