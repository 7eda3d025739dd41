import { describe, expect, setDefaultTimeout, test } from "bun:test";
import { FakeRuntimeApi } from "bunstrap/testing";
import { commandOf, invokeOnce, start, statuses, TRANSPORTS } from "../support/lambda.js";
import { spawnRuntime } from "../support/process.js";
import { folder, HANG_MS, serve } from "../support/tools.js";

setDefaultTimeout(HANG_MS);

describe.each(TRANSPORTS)("over %s", (transport) => {
  const lambdaWith = (options) => start("runtime.ts", { transport, ...options });

  test("serves one event after another in one process", async () => {
    await using lambda = await lambdaWith();
    for (const runs of [1, 2, 3]) expect((await lambda.invoke({ echo: "é😀" })).json()).toEqual({ runs, echo: "é😀" });
  });

  test("passes on every header, and clears them for the next invocation", async () => {
    await using lambda = await lambdaWith({ name: "orders" });
    const sent = {
      traceId: "Root=1-abc;Sampled=1",
      tenantId: "blue",
      clientContext: { custom: { city: "Città 😀" } },
      identity: { cognitoIdentityId: "id", cognitoIdentityPoolId: "pool" },
    };
    const first = await lambda.invoke({ act: "context" }, { ...sent, timeoutMs: 60_000 });
    expect(first.json()).toMatchObject({
      awsRequestId: first.requestId,
      invokedFunctionArn: expect.stringMatching(/:function:orders$/),
      functionName: "orders",
      functionVersion: "$LATEST",
      memoryLimitInMB: "128",
      logGroupName: "/aws/lambda/orders",
      trace: sent.traceId,
      xRayTraceId: sent.traceId,
      tenantId: "blue",
      clientContext: sent.clientContext,
      identity: sent.identity,
    });
    expect(first.json().remaining).toBeWithin(1, 60_001);
    expect(first.headers["lambda-runtime-invocation-id"]).toMatch(/^[\da-f-]{36}$/);

    const second = (await lambda.invoke({ act: "context" }, { traceId: null })).json();
    expect(second.trace).toBeNull();
    for (const key of ["tenantId", "clientContext", "identity", "xRayTraceId"]) expect(second).not.toHaveProperty(key);
  });

  test("reports an error with its class, the user's line and an X-Ray cause, and lives on", async () => {
    await using lambda = await lambdaWith();
    const source = await Bun.file(`${import.meta.dir}/../fixtures/runtime.ts`).text();
    const line = source.split("\n").findIndex((text) => text.includes("the failing line")) + 1;
    const { error, headers } = await lambda.invoke({ act: "fail" });
    expect(error).toMatchObject({ errorType: "OrderError", errorMessage: "no such order" });
    expect(error.trace.join("\n")).toContain(`test/fixtures/runtime.ts:${line}:`);
    expect(headers["lambda-runtime-function-error-type"]).toBe("Function.OrderError");
    expect(headers["lambda-runtime-invocation-id"]).toBeString();
    const cause = JSON.parse(headers["lambda-runtime-function-xray-error-cause"]);
    expect(cause.exceptions[0]).toMatchObject({ type: "OrderError", message: "no such order" });
    expect(cause.exceptions[0].stack).toContainEqual(
      expect.objectContaining({ path: expect.stringMatching(/^(\.\/)?test\/fixtures\/runtime\.ts$/), line }),
    );

    expect((await lambda.invoke({ act: "fail-namesake" })).error.errorType).toBe("OrderError");
    expect((await lambda.invoke({})).json().runs).toBe(3);
  });

  test.each([
    ["throw-on-load", "RangeError"],
    ["crash-on-load", "TypeError"],
    ["hang-on-load", "Runtime.NodeJsExit"],
  ])("posts one init error and exits after %s", async (USE, errorType) => {
    await using api = await FakeRuntimeApi.start();
    using runtime = spawnRuntime(await commandOf("runtime.ts", { transport }), api.address, { USE });
    expect((await api.invoke()).error.errorType).toBe(errorType);
    expect(await runtime.exited).toBe(1);
    expect(api.requests.map(({ route }) => route)).toEqual(["init/error"]);
    expect(await runtime.stdout.text()).toContain("Init Error");
  });

  test("ignores proxy variables and a patched fetch", async () => {
    let proxied = 0;
    await using proxy = serve(() => new Response(String(++proxied), { status: 502 }));
    const env = { HTTP_PROXY: proxy.url, http_proxy: proxy.url, ALL_PROXY: proxy.url };
    expect((await invokeOnce("runtime.ts", {}, { transport, env, use: "patched-fetch" })).json().runs).toBe(1);
    expect(proxied).toBe(0);
  });

  test("reads NODE_ENV at run time, and no .env file", async () => {
    const cwd = folder({ ".env": "STRAY=1", "bunfig.toml": 'preload = ["./missing.ts"]' });
    const read = async (env) => (await invokeOnce("runtime.ts", { act: "env" }, { transport, env, cwd })).json();
    expect(await read({ NODE_ENV: "staging" })).toEqual({ nodeEnv: "staging", stray: null });
    expect(await read({})).toEqual({ nodeEnv: null, stray: null });
  });

  test.each([
    [400, "InvalidRequestID"],
    [400, "InvalidInvocationId"],
    [400, "TruncatedHTTPRequest"],
    [410, "InvokeTimeout"],
    [413, "RequestEntityTooLarge"],
  ])("logs %d %s, posts no error, and goes on", async (status, errorType) => {
    await using lambda = await lambdaWith();
    lambda.api.inject({ route: "response", status, errorType });
    await lambda.invoke({});
    expect((await lambda.invoke({})).json().runs).toBe(2);
    expect(statuses(lambda, "error")).toEqual([]);
    expect(lambda.logs.join("\n")).toContain(errorType);
  });

  test.each([
    ["response", 400, "InvalidFunctionResponseMode"],
    ["response", 403, "InvalidStateTransition"],
    ["response", 500, "InternalServerError"],
    ["next", 403, "InvalidStateTransition"],
    ["next", 500, "InternalServerError"],
  ])("exits when %s gets %d %s", async (route, status, errorType) => {
    await using lambda = await lambdaWith();
    lambda.api.inject({ route, status, errorType });
    await lambda.invoke({});
    expect(lambda.pid).toBeUndefined();
    expect(lambda.logs.join("\n")).toContain(errorType);
  });

  test("sends a shorter error after 413", async () => {
    await using lambda = await lambdaWith();
    lambda.api.inject({ route: "error", status: 413 });
    const outcome = await lambda.invoke({ act: "throw", what: "huge" });
    expect(statuses(lambda, "error")).toEqual([413, 202]);
    expect(outcome.body.length).toBeLessThan(2048);
  });

  test("returns any bytes unchanged, from none up to the limit", async () => {
    await using lambda = await lambdaWith({ use: "raw" });
    for (const size of [0, 1, 2048, 2049, 16_384, 6_291_456]) {
      const bytes = crypto.getRandomValues(new Uint8Array(size));
      expect(Buffer.compare((await lambda.invoke(bytes)).body, bytes)).toBe(0);
    }
    await expect(lambda.invoke(new Uint8Array(6_291_457))).rejects.toThrow("at most 6291456");
  });

  test("sends a response at the limit, and survives one past it", async () => {
    await using lambda = await lambdaWith();
    expect((await lambda.invoke({ act: "size", bytes: 6_291_556 })).body.length).toBe(6_291_556);
    for (const bytes of [6_291_557, 30_000_000]) {
      expect((await lambda.invoke({ act: "size", bytes })).error.errorType).toBe("Function.ResponseSizeTooLarge");
    }
    expect((await lambda.invoke({})).json().runs).toBe(4);
    expect(statuses(lambda, "error")).toEqual([]);
  });

  test("registers an extension only for a shutdown hook, which then gets SIGTERM", async () => {
    await using plain = await lambdaWith();
    expect((await plain.invoke({ act: "late-hook" })).error.errorMessage).toContain("came too late");
    expect(statuses(plain, "extension/register")).toEqual([]);

    await using lambda = await lambdaWith({ use: "shutdown" });
    expect((await lambda.invoke({})).json().runs).toBe(1);
    expect(statuses(lambda, "extension/register")).toEqual([200]);
    await lambda.stop();
    expect(lambda.logs.join("\n")).toMatch(/first hook failed[\s\S]*pool closed/);
  });

  // The build refuses SnapStart for native code.
  test.skipIf(Boolean(process.env.BUNSTRAP_TEST_NATIVE))(
    "runs SnapStart hooks around the restore, and reports each failure on its route",
    async () => {
      await using lambda = await lambdaWith({ use: "snap", snapStart: true });
      expect((await lambda.invoke({})).json().runs).toBe(1);
      expect(lambda.logs.join("\n")).toMatch(/before snapshot[\s\S]*after restore/);

      for (const [use, route, errorType] of [
        ["snap-fail-before", "init/error", "Runtime.BeforeSnapshotError"],
        ["snap-fail-after", "restore/error", "Runtime.AfterRestoreError"],
      ]) {
        await using failing = await lambdaWith({ use, snapStart: true });
        expect((await failing.invoke({})).headers["lambda-runtime-function-error-type"]).toBe(errorType);
        expect(statuses(failing, route)).toEqual([202]);
      }
    },
  );
});
