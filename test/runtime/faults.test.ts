// Whatever goes wrong, each event gets exactly one outcome, and its handler runs once.

import { describe, expect, setDefaultTimeout, test } from "bun:test";
import { FakeRuntimeApi } from "bunstrap/testing";
import { commandOf, start, statuses, TRANSPORTS } from "../support/lambda.js";
import { spawnRuntime } from "../support/process.js";
import { startProxy } from "../support/proxy.js";
import { HANG_MS, until } from "../support/tools.js";

setDefaultTimeout(HANG_MS);

describe.each(TRANSPORTS)("over %s", (transport) => {
  const lambdaWith = (options) => start("runtime.ts", { transport, ...options });
  const spawn = async (address, env) => spawnRuntime(await commandOf("runtime.ts", { transport }), address, env);

  describe("the connection", () => {
    test.each([
      ["next", "before"],
      ["next", "after"],
      ["response", "before"],
      ["response", "after"],
    ])("is cut at %s, %s it takes effect", async (route, cut) => {
      await using lambda = await lambdaWith();
      lambda.api.inject({ route, cut, times: 2 });
      for (const runs of [1, 2, 3]) expect((await lambda.invoke({ echo: runs })).json()).toEqual({ runs, echo: runs });
    });

    test.each(["before", "after"])("is cut at error, %s it takes effect", async (cut) => {
      await using lambda = await lambdaWith();
      lambda.api.inject({ route: "error", cut });
      expect((await lambda.invoke({ act: "fail" })).error.errorType).toBe("OrderError");
      expect((await lambda.invoke({})).json().runs).toBe(2);
    });

    test.each(["up", "down"])("is cut at every byte on its way %s", async (direction) => {
      await using api = await FakeRuntimeApi.start();
      using proxy = await startProxy(api.address);
      using _runtime = await spawn(proxy.address);
      await api.invoke({ echo: 1 });
      const before = proxy.passed[direction];
      await api.invoke({ echo: 2 });
      const length = proxy.passed[direction] - before;
      expect(length).toBeGreaterThan(200);
      for (let byte = 0; byte < length; byte++) {
        const runs = byte + 3;
        proxy.cut(direction, byte);
        const outcome = await api.invoke({ echo: runs });
        // Lambda fails an invocation whose answer breaks off inside its body.
        if (outcome.error && direction === "up") expect(outcome.error.errorType).toBe("Runtime.TruncatedResponse");
        else expect(outcome.json()).toEqual({ runs, echo: runs });
      }
    });

    test("delivers one byte at a time", async () => {
      await using api = await FakeRuntimeApi.start();
      using proxy = await startProxy(api.address, { dribble: true });
      using _runtime = await spawn(proxy.address);
      for (const echo of ["short", "é".repeat(1200)]) expect((await api.invoke({ echo })).json().echo).toBe(echo);
    });

    test("is closed while idle, again and again", async () => {
      await using lambda = await lambdaWith();
      for (let runs = 1; runs <= 12; runs++) {
        expect((await lambda.invoke({})).json().runs).toBe(runs);
        lambda.api.dropConnections();
      }
    });

    test("is closed while the handler runs", async () => {
      await using lambda = await lambdaWith();
      await lambda.invoke({});
      const sleeping = lambda.invoke({ act: "sleep", ms: 300 });
      await Bun.sleep(50);
      lambda.api.dropConnections();
      expect((await sleeping).error).toBeUndefined();
      expect((await lambda.invoke({})).json().runs).toBe(3);
    });

    test("stays open past Bun's idle timeout [slow]", async () => {
      // The five minutes, shortened. `bun run soak` waits out the real ones.
      await using lambda = await lambdaWith({ env: { BUN_CONFIG_HTTP_IDLE_TIMEOUT: "1" } });
      await lambda.invoke({});
      await Bun.sleep(transport === "fetch" ? 9000 : 1500);
      expect((await lambda.invoke({})).json().runs).toBe(2);
      expect(statuses(lambda, "next")).toEqual([200, 200, undefined]);
    });

    test("is gone for good: a few tries, then a clear exit", async () => {
      await using api = await FakeRuntimeApi.start();
      api.inject({ route: "next", cut: "before", times: 1000 });
      using runtime = await spawn(api.address);
      expect(await runtime.exited).toBe(1);
      expect(api.requests.length).toBeWithin(3, 20);
      expect(await runtime.stdout.text()).toContain(`Gave up on the Runtime API at ${api.address}`);
    });

    test("is refused once the API has stopped", async () => {
      const api = await FakeRuntimeApi.start();
      using runtime = await spawn(api.address);
      await api.polling();
      await api.stop();
      expect(await runtime.exited).toBe(1);
      expect(await runtime.stdout.text()).toContain("Gave up");
    });
  });

  test("the process is frozen while it polls, with timers pending, and thawed", async () => {
    await using lambda = await lambdaWith({ use: "ticking" });
    await lambda.invoke({});
    for (const dropped of [false, true]) {
      process.kill(lambda.pid, "SIGSTOP");
      if (dropped) lambda.api.dropConnections();
      const waiting = lambda.invoke({ echo: dropped });
      await Bun.sleep(200);
      process.kill(lambda.pid, "SIGCONT");
      expect((await waiting).json()).toEqual({ runs: dropped ? 3 : 2, echo: dropped });
    }
    const ticks = (await lambda.invoke({ act: "ticks" })).json();
    await until(async () => (await lambda.invoke({ act: "ticks" })).json() > ticks);
  });

  describe("the handler", () => {
    test.each(["text", "JSON", "debug"])("throws anything, with the %s log", async (format) => {
      const env = format === "debug" ? { LAMBDA_RUNTIME_DEBUG_MODE: "ON" } : { AWS_LAMBDA_LOG_FORMAT: format };
      await using lambda = await lambdaWith({ env });
      const types = {
        null: "object",
        undefined: "undefined",
        symbol: "symbol",
        bigint: "bigint",
        circular: "object",
        "circular error": "Error",
        "own cause": "Error",
        "bare object": "object",
        getters: "Error",
        "revoked proxy": "object",
        huge: "Error",
        "newline name": "Bad\r\nX-Injected: 1",
        "emoji name": "💥\x7f\ufffd",
      };
      for (const [what, errorType] of Object.entries(types)) {
        const { error, headers, body } = await lambda.invoke({ act: "throw", what });
        expect([what, error.errorType]).toEqual([what, errorType]);
        expect(headers["lambda-runtime-function-error-type"]).toMatch(/^Function\.[A-Z][a-zA-Z]+$/);
        expect(JSON.parse(headers["lambda-runtime-function-xray-error-cause"]).exceptions).toHaveLength(1);
        expect(body.length).toBeLessThan(1 << 20);
      }
      expect((await lambda.invoke({})).json().runs).toBe(14);
      for (const line of lambda.logs) {
        expect(Buffer.byteLength(line)).toBeLessThan(1 << 20);
        if (format !== "text") expect(JSON.parse(line)).toBeObject();
      }
    });

    test("returns what JSON cannot hold", async () => {
      await using lambda = await lambdaWith();
      for (const what of ["circular", "bigint"]) {
        expect((await lambda.invoke({ act: "return", what })).error.errorType).toBe("Runtime.JSONStringifyError");
      }
      for (const what of ["function", "undefined"])
        expect((await lambda.invoke({ act: "return", what })).text()).toBe("null");
    });

    test.each([
      ["uncaught", "OrderError", "from a timer", 129],
      ["unhandled", "Runtime.UnhandledPromiseRejection", "OrderError: dropped", 128],
      ["never-settle", "Runtime.NodeJsExit", "never settled", 1],
    ])("%s: its own invocation fails, and the process takes no other", async (act, errorType, message, exitCode) => {
      await using api = await FakeRuntimeApi.start();
      using runtime = await spawn(api.address);
      await api.invoke({});
      const outcome = await new Promise((onAnswer) => api.invoke({ act }, { onAnswer }));
      expect(outcome.error).toMatchObject({ errorType, errorMessage: expect.stringContaining(message) });
      expect(await runtime.exited).toBe(exitCode);
      expect(api.requests.map(({ route }) => route)).toEqual(["next", "response", "next", "error"]);
      expect(await runtime.stdout.text()).toContain(`${outcome.requestId}\tERROR`);
    });

    test("rejects after its reply: that is logged, and nothing more is posted", async () => {
      await using lambda = await lambdaWith();
      expect((await lambda.invoke({ act: "reject-later" })).json()).toBe("answered");
      await until(() => lambda.pid === undefined);
      expect(statuses(lambda, "error")).toEqual([]);
      expect(lambda.logs.join("\n")).toContain("Unhandled Promise Rejection");
      expect((await lambda.invoke({})).json().runs).toBe(1);
    });

    test("exits, or runs out of time: the next event gets a new process", async () => {
      await using lambda = await lambdaWith();
      expect((await lambda.invoke({ act: "exit" })).error).toMatchObject({
        errorType: "Runtime.ExitError",
        errorMessage: expect.stringContaining("exit status 3"),
      });
      expect((await lambda.invoke({ act: "sleep", ms: 60_000 }, { timeoutMs: 100 })).error.errorType).toBe(
        "Sandbox.Timedout",
      );
      expect((await lambda.invoke({})).json().runs).toBe(1);
    });

    test("gets an event that is empty, not JSON, or not UTF-8", async () => {
      await using lambda = await lambdaWith();
      expect((await lambda.invoke("")).json().runs).toBe(1);
      expect((await lambda.invoke("{hunter2")).error).toMatchObject({
        errorType: "SyntaxError",
        errorMessage: "The event is not valid JSON",
      });
      expect((await lambda.invoke(Buffer.from('{"echo":"\xff"}', "latin1"))).json().echo).toBe("\ufffd");
    });
  });
});
