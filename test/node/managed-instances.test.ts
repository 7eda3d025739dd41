import { expect, setDefaultTimeout, test } from "bun:test";
import { start, statuses } from "../support/lambda.js";
import { HANG_MS, until } from "../support/tools.js";

setDefaultTimeout(HANG_MS);

const ALONE = { env: { BUNSTRAP_WORKERS: "1" } };

async function managed(concurrency, use = "store", options = {}) {
  const lambda = await start("commonjs.cjs", { use, concurrency, env: { BUNSTRAP_WORKERS: "2" }, ...options });
  await lambda.invoke({});
  await lambda.api.polling(concurrency);
  return lambda;
}

test("64 invocations run at once, each with its own context, trace id and log lines", async () => {
  await using lambda = await managed(64);
  const ids = Array.from({ length: 64 }, (_, index) => `id-${index}`);
  // Straight to the API, which rejects any event that no poll is waiting for.
  const calls = ids.map((id, index) =>
    lambda.api.invoke({ echo: id, ms: 164 - index }, { requestId: id, traceId: id, tenantId: id }),
  );
  expect((await lambda.api.invoke({})).error.errorType).toBe("Runtime.Unavailable");
  expect((await Promise.all(calls)).map((outcome) => outcome.json())).toEqual(
    ids.map((id) => ({ before: null, nested: "nested", mine: id, id, trace: id, tenant: id, env: null })),
  );
  await lambda.invoke({});
  expect(lambda.logs).toHaveLength(66);
  for (const { message, requestId } of lambda.logs.map((line) => JSON.parse(line)))
    expect(message).toBe(`working on ${requestId}`);
});

test("a late answer, a failed post and a failed poll are survived", async () => {
  await using lambda = await managed(2);
  const { pid } = lambda;
  expect((await lambda.invoke({ ms: 200 }, { timeoutMs: 20 })).error.errorType).toBe("Sandbox.Timedout");
  await until(() => statuses(lambda, "response").includes(410));
  lambda.api.inject({ route: "response", status: 500 });
  lambda.api.inject({ route: "next", status: 500, times: 2 });
  await lambda.invoke({});
  await lambda.api.polling(2);
  expect([(await lambda.invoke({ echo: 1 })).json().mine, lambda.pid]).toEqual([1, pid]);
});

test("with one worker, a crash fails only its own invocation; the others finish before the exit", async () => {
  await using lambda = await managed(3, "store", ALONE);
  const [slow, crashed] = await Promise.all([lambda.invoke({ echo: "slow", ms: 300 }), lambda.invoke({ crash: true })]);
  expect([slow.json().mine, crashed.error.errorType]).toEqual(["slow", "TypeError"]);
  await until(() => lambda.pid === undefined);
});

test.each([
  ["callback", "called"],
  ["callback after a default", "called"],
  ["succeed", "succeeded"],
  ["sync nothing, but says done", null],
  ["sync nothing, with context", null],
])("%s does not wait for an event loop that never empties", async (use, result) => {
  await using lambda = await managed(2, use);
  expect((await lambda.invoke({})).json()).toBe(result);
});

test("more polls than Bun has fetches do not block the replies", async () => {
  await using lambda = await managed(320, "store", { timeoutMs: 10_000 });
  expect((await lambda.invoke({ echo: 1 })).json().mine).toBe(1);
});

test("an answer that cannot be sent at all costs only its own invocation", async () => {
  await using lambda = await managed(2);
  const { pid } = lambda;
  lambda.api.inject({ route: "response", cut: "before", times: 9 });
  await lambda.invoke({}, { timeoutMs: 100 });
  await until(() => lambda.logs.at(-1).includes("Gave up"));
  await lambda.api.polling(2);
  expect([(await lambda.invoke({ echo: 1 })).json().mine, lambda.pid]).toEqual([1, pid]);
});

test("an invocation that arrives after a crash, while others finish, gets all its time", async () => {
  await using lambda = await managed(3, "store", ALONE);
  const earlier = lambda.invoke({ ms: 60_000 }, { timeoutMs: 500 });
  await lambda.invoke({ crash: true }, { timeoutMs: 500 });
  expect((await lambda.invoke({ echo: "late", ms: 1500 })).json().mine).toBe("late");
  await earlier;
  await until(() => lambda.pid === undefined);
});
