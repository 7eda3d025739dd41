// The other tests mean little unless the fake refuses what Lambda refuses.

import { expect, setDefaultTimeout, test } from "bun:test";
import { FakeRuntimeApi, Sandbox } from "bunstrap/testing";
import { folder, HANG_MS } from "../support/tools.js";

setDefaultTimeout(HANG_MS);

function clientOf(api) {
  const call = (path, init) => fetch(`http://${api.address}/2018-06-01/runtime/${path}`, { proxy: false, ...init });
  const post = async (path, body = "{}", headers = {}) => {
    const reply = await call(path, { method: "POST", body, headers });
    return [reply.status, (await reply.json()).errorType];
  };
  return { call, post, next: () => call("invocation/next") };
}

test("keeps Lambda's order of states", async () => {
  await using api = await FakeRuntimeApi.start();
  const { call, post, next } = clientOf(api);
  void api.invoke("x".repeat(3000), { requestId: "a" });
  const event = await next();
  expect(event.headers.get("transfer-encoding")).toBe("chunked");
  expect((await next()).headers.get("lambda-runtime-aws-request-id")).toBe("a");

  expect((await call("restore/next")).status).toBe(404);
  expect(await post("init/error")).toEqual([403, "InvalidStateTransition"]);
  expect(await post("invocation/b/response")).toEqual([400, "InvalidRequestID"]);
  expect(await post("invocation/a/response", "{}", { "Lambda-Runtime-Invocation-Id": "other" })).toEqual([
    400,
    "InvalidInvocationId",
  ]);
  expect(await post("invocation/a/response")).toEqual([202, undefined]);
  expect(await post("invocation/a/error")).toEqual([403, "InvalidStateTransition"]);
});

test("refuses an unknown response mode, and the poll after it", async () => {
  await using api = await FakeRuntimeApi.start();
  const { post, next } = clientOf(api);
  void api.invoke({}, { requestId: "a" });
  await next();
  expect(await post("invocation/a/response", "{}", { "Lambda-Runtime-Function-Response-Mode": "fast" })).toEqual([
    400,
    "InvalidFunctionResponseMode",
  ]);
  expect((await next()).status).toBe(403);
});

test("as Managed Instances, rejects what no poll waits for, late answers and long errors", async () => {
  await using api = await FakeRuntimeApi.start({ concurrency: 1 });
  const { post, next } = clientOf(api);
  const first = api.invoke({}, { requestId: "a", timeoutMs: 1000, traceId: null });
  expect((await next()).headers.get("lambda-runtime-trace-id")).toBe("");
  expect((await api.invoke()).error.errorType).toBe("Runtime.Unavailable");
  expect(await post("invocation/a/error", "x".repeat(1_048_577))).toEqual([413, "RequestEntityTooLarge"]);
  expect((await first).error.errorMessage).toBe("RequestId: a Error: Task timed out after 1.00 seconds");
  expect(await post("invocation/a/response")).toEqual([410, "InvokeTimeout"]);
});

test("hosts any executable, and says how it ended", async () => {
  const cwd = folder();
  await using exits = await Sandbox.start({
    command: ["sh", "-c", "echo $AWS_LAMBDA_FUNCTION_NAME"],
    name: "shell",
    cwd,
  });
  expect((await exits.invoke()).error.errorMessage).toEndWith("Runtime exited without providing a reason");
  expect(exits.logs).toEqual(["shell"]);

  await using hangs = await Sandbox.start({ command: ["sleep", "60"], initTimeoutMs: 50, cwd });
  expect((await hangs.invoke()).error.errorType).toBe("Sandbox.Timedout");
});
