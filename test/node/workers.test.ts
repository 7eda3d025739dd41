// Managed Instances, served by several processes.

import { expect, setDefaultTimeout, test } from "bun:test";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { exampleText } from "../../src/tools/project/events.js";
import { start, statuses } from "../support/lambda.js";
import { folder, HANG_MS, until } from "../support/tools.js";

setDefaultTimeout(HANG_MS);

async function workers(count, { concurrency = 8, env, fixture = "workers.ts", ...options } = {}) {
  const PLACE = folder();
  const lambda = await start(fixture, { concurrency, env: { PLACE, BUNSTRAP_WORKERS: count, ...env }, ...options });
  const mark = (name) => writeFileSync(`${PLACE}/${name}`, "");
  /** Resolves once the handler runs. */
  const begin = async (event) => {
    const name = crypto.randomUUID();
    const ended = lambda.invoke({ begin: name, ...event });
    await until(() => existsSync(`${PLACE}/${name}`));
    return { ended };
  };
  /** The processes that serve `calls` overlapping calls, with how many each took. */
  const spread = async (calls) => {
    const [wait, begun] = [crypto.randomUUID(), []];
    while (begun.length < calls) begun.push(await begin({ wait }));
    mark(wait);
    const pids = await Promise.all(begun.map(async ({ ended }) => (await ended).json().pid));
    return new Map([...Map.groupBy(pids, (pid) => pid)].map(([pid, some]) => [pid, some.length]));
  };
  return Object.assign(lambda, { mark, begin, spread, isMarked: (name) => existsSync(`${PLACE}/${name}`) });
}

const replacements = ({ logs }) => logs.filter((line) => line.includes("Runtime.WorkerReplaced"));
const isAlive = (pid) => existsSync(`/proc/${pid}/exe`);

test.each([
  [{}, Math.min(availableParallelism(), 4)],
  [{ BUNSTRAP_WORKERS: "3" }, 3],
  [{ BUNSTRAP_WORKERS: "9" }, 4],
  [{ AWS_LAMBDA_NODEJS_WORKER_COUNT: "1" }, 1],
])("with %j, calls spread over %d workers", async (env, count) => {
  await using lambda = await workers(undefined, { concurrency: 4, env });
  expect((await lambda.spread(4)).size).toBe(count);
});

test("a single executable has workers too. They share the calls evenly, and end with their supervisor", async () => {
  await using lambda = await workers("2", { concurrency: 64, build: {} });
  const taken = await lambda.spread(8);
  expect([...taken.values()]).toEqual([4, 4]);
  const clientContext = { custom: { name: "Zoë" } };
  expect((await lambda.invoke({}, { clientContext })).json()).toMatchObject({ canSend: false, client: clientContext });
  process.kill(lambda.pid, "SIGKILL");
  await until(() => ![...taken.keys()].some(isAlive));
});

test("an ordinary function has no workers", async () => {
  await using lambda = await start("workers.ts", { env: { BUNSTRAP_WORKERS: "2" } });
  expect((await lambda.invoke({})).json().pid).toBe(lambda.pid);
});

test("a worker that computes gets no more calls, and holds none of Lambda's polls", async () => {
  await using lambda = await workers("2", { concurrency: 3 });
  const blocked = await lambda.begin({ block: "go" });
  for (let call = 0; call < 10; call++) {
    await lambda.api.polling(2);
    expect((await lambda.api.invoke({})).error).toBeUndefined();
  }
  lambda.mark("go");
  expect((await blocked.ended).error).toBeUndefined();
});

test("work after a reply counts as load, and keeps no other call waiting", async () => {
  await using lambda = await workers("2", { concurrency: 2, build: { package: "shared", handler: "lingering" } });
  const pids = [];
  while (pids.length < 4) pids.push((await lambda.invoke({})).json());
  expect([...Map.groupBy(pids, (pid) => pid).values()].map(({ length }) => length)).toEqual([2, 2]);
});

test("a call that waited past its deadline is not run", async () => {
  await using lambda = await workers("2");
  const blocked = [await lambda.begin({ block: "go" }), await lambda.begin({ block: "go" })];
  expect((await lambda.invoke({ log: "x" }, { timeoutMs: 20 })).error.errorType).toBe("Sandbox.Timedout");
  await Bun.sleep(5);
  lambda.mark("go");
  await Promise.all(blocked.map(({ ended }) => ended));
  await until(() => statuses(lambda, "error").includes(410));
  expect(lambda.logs.join()).not.toContain("xxx");
});

test.each(["1", "2"])("with %s workers, nor is one that came just as its worker began to compute", async (count) => {
  await using lambda = await workers(count);
  const blocked = [];
  for (const first of ["a", "b"].slice(0, count)) blocked.push(await lambda.begin({ first, block: "go" }));
  for (const first of ["a", "b"].slice(0, count))
    await until(() => lambda.mark(first) ?? lambda.isMarked(`after ${first}`));
  expect((await lambda.invoke({ begin: "late" }, { timeoutMs: 50 })).error.errorType).toBe("Sandbox.Timedout");
  await Bun.sleep(5);
  lambda.mark("go");
  await until(() => lambda.isMarked("late") || lambda.logs.some((line) => line.includes("the handler was not run")));
  expect(lambda.isMarked("late")).toBeFalse();
});

test("workers that finish their calls after a crash do not pile up, and no call is lost", async () => {
  await using lambda = await workers("2");
  const calls = [];
  while (calls.length < 4) {
    calls.push((await lambda.begin({ end: "reject", wait: "go" })).ended);
    await until(() => replacements(lambda).length === calls.length);
  }
  calls.push(lambda.invoke({}));
  expect(replacements(lambda).at(-1)).toContain("once another has finished its calls");
  expect(readFileSync(`/proc/${lambda.pid}/task/${lambda.pid}/children`, "utf8").match(/\d+/g)).toHaveLength(4);
  lambda.mark("go");
  expect((await Promise.all(calls)).map(({ error }) => error)).toEqual(Array(5).fill(undefined));
});

test("workers that crash just after init are started ever more slowly, and then Lambda is told", async () => {
  await using lambda = await workers("2", { use: "crashing" });
  await lambda.invoke({});
  await until(() => lambda.pid === undefined);
  expect(replacements(lambda).length).toBeLessThan(10);
  expect(lambda.logs.join()).toMatch(/A new one starts in 200 ms.*workers in a row ended soon after their start/s);
});

test("workers that are blocked past a deadline are replaced, and one that only waits is not", async () => {
  await using lambda = await workers("3");
  const before = await lambda.spread(3);
  await lambda.invoke({ wait: "never" }, { timeoutMs: 50 });
  for (const _ of [1, 2]) await lambda.invoke({ block: "never" }, { timeoutMs: 50 });
  await until(() => [...before.keys()].filter(isAlive).length === 1);
  expect(replacements(lambda)).toEqual(Array(2).fill(expect.stringContaining("is blocked past a call's deadline")));
  await lambda.api.polling(7);
  expect((await lambda.invoke({})).error).toBeUndefined();
});

test("so is a worker that is blocked by what an ended call has left behind", async () => {
  await using lambda = await workers("2");
  await lambda.invoke({});
  const { pid } = (await lambda.invoke({ after: "block" }, { timeoutMs: 1000 })).json();
  // If it had said that it is free, the first of these blocks it.
  await Promise.all([1, 2].map(() => lambda.invoke({}, { timeoutMs: 200 })));
  await until(() => !isAlive(pid));
  expect(replacements(lambda)).toEqual([expect.stringContaining("is blocked past a call's deadline")]);
  expect((await lambda.invoke({})).error).toBeUndefined();
});

test("a call that reaches a worker just as it crashes is still finished", async () => {
  await using lambda = await workers("2");
  const { pid } = (await lambda.invoke({ after: "crash" })).json();
  await until(() => lambda.isMarked(`blocks ${pid}`));
  const calls = [1, 2, 3].map(() => lambda.invoke({ wait: "go" }));
  await Bun.sleep(50);
  lambda.mark("crash");
  await until(() => replacements(lambda).length > 0);
  await Bun.sleep(300);
  lambda.mark("go");
  expect((await Promise.all(calls)).map(({ error }) => error)).toEqual(Array(3).fill(undefined));
});

test("a worker streams straight to Lambda, and its poll then opens again", async () => {
  await using lambda = await workers("2", { fixture: "streams.ts", use: "raw", concurrency: 2 });
  for (let call = 0; call < 3; call++) {
    const outcome = await lambda.invoke({});
    expect([outcome.streamed, outcome.text()]).toEqual([true, "first second"]);
  }
});

test("long log lines of several workers stay whole, even through a pipe", async () => {
  const piped = (command) => ["sh", "-c", '"$@" | cat', "sh", ...command];
  await using lambda = await workers("3", { wrap: piped });
  const begun = [];
  for (const log of "abc") begun.push(await lambda.begin({ wait: "go", log }));
  lambda.mark("go");
  await until(() => lambda.logs.length >= 60);
  expect(lambda.logs.filter((line) => !/^(a+|b+|c+)$/.test(JSON.parse(line).message))).toEqual([]);
});

test.each([
  ["failing", "2", /No database/],
  ["once", "2", /EEXIST/],
  ["exiting", "2", /exit status 3/],
  ["hanging", "2", /never settled/],
  ["", "many", /BUNSTRAP_WORKERS must be a whole number/],
])("an init that is %s with %s workers is reported once", async (use, count, message) => {
  await using lambda = await workers(count, { use });
  expect((await lambda.invoke({})).error.errorMessage).toMatch(message);
  expect(lambda.api.requests.map(({ route }) => route)).toEqual(["init/error"]);
  expect(lambda.logs.filter((line) => message.test(line)).length).toBeLessThan(2);
});

test.each([
  ["throw", "TypeError", [undefined, undefined]],
  ["kill", "Runtime.ExitError", ["Runtime.ExitError", undefined]],
])("a worker that ends by %s costs only its own calls, and is replaced", async (end, errorType, others) => {
  await using lambda = await workers("2");
  const before = await lambda.spread(2);
  const { pid } = lambda;
  const waiting = [await lambda.begin({ wait: "go" }), await lambda.begin({ wait: "go" })];
  expect((await lambda.invoke({ end })).error.errorType).toBe(errorType);
  await lambda.api.polling(6);
  lambda.mark("go");
  const errors = await Promise.all(waiting.map(async ({ ended }) => (await ended).error?.errorType));
  expect(errors.sort()).toEqual(others);
  await until(async () => (await lambda.spread(2)).keys().some((it) => !before.has(it)));
  await lambda.api.polling(8);
  expect([lambda.pid, statuses(lambda, "init/error")]).toEqual([pid, []]);
});

test("a worker that cannot start again leaves the other to serve. With none left, the process exits", async () => {
  await using lambda = await workers("2");
  await lambda.invoke({});
  lambda.mark("broken");
  await lambda.invoke({ end: "kill" });
  await until(() => lambda.logs.some((line) => line.includes("No database")));
  expect((await lambda.invoke({})).error).toBeUndefined();
  await lambda.invoke({ end: "kill" });
  await until(() => lambda.pid === undefined);
  expect(lambda.logs.at(-1)).toContain("No worker can start: No database");
});

test.each([
  ["the process group", (pid) => -pid],
  ["the first process alone", (pid) => pid],
])("SIGTERM to %s runs each worker's shutdown hooks once", async (_, target) => {
  await using lambda = await workers("2", { use: "hooks" });
  const pids = [...(await lambda.spread(2)).keys()];
  expect(statuses(lambda, "extension/register")).toEqual([200]);
  process.kill(target(lambda.pid), "SIGTERM");
  await until(() => lambda.pid === undefined);
  expect(lambda.logs.map((line) => JSON.parse(line).message).sort()).toEqual(pids.map((pid) => `closed ${pid}`).sort());
});

test.each(["bun", "node"])(
  "each worker's %s server gets that worker's requests, though all ask for one port",
  async (use) => {
    using free = Bun.listen({ hostname: "127.0.0.1", port: 0, socket: { data() {} } });
    const PORT = String(free.port);
    free.stop();
    await using lambda = await workers("3", {
      fixture: "plain-server.mjs",
      use,
      env: { PORT },
      build: { package: "shared", server: true },
    });
    const calls = Array.from({ length: 40 }, (_, id) =>
      lambda.invoke(exampleText("function-url"), { requestId: `r${id}` }),
    );
    for (const [id, outcome] of (await Promise.all(calls)).entries())
      expect(outcome.json().body).toContain(`\\"r${id}\\"`);
  },
);
