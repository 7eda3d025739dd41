// The faults of workers on Managed Instances.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import type { Rig } from "./scenarios.js";

export async function dyingWorkers({ short, start }: Rig): Promise<string> {
  const [calls, concurrency, callsPerDeath] = [short ? 2000 : 50_000, 16, 500];
  await using lambda = await start("mortal", { concurrency, env: { BUNSTRAP_WORKERS: "3" } });
  await lambda.invoke({ token: 0, dies: false });
  const { pid } = lambda;
  const workers = new Set<number>();
  let [next, lost] = [0, 0];
  async function caller(): Promise<void> {
    while (next < calls) {
      const token = ++next;
      const outcome = await lambda.invoke({ token, dies: token % callsPerDeath === 0 });
      assert.equal(
        outcome.error?.errorType ?? outcome.json<{ token: number }>().token,
        outcome.error ? "Runtime.ExitError" : token,
      );
      if (outcome.error) lost++;
      else workers.add(outcome.json<{ pid: number }>().pid);
    }
  }
  await Promise.all(Array.from({ length: concurrency }, caller));
  await lambda.api.polling(concurrency);
  const deaths = calls / callsPerDeath;
  assert.equal(lambda.pid, pid);
  assert.ok(lost >= deaths && lost <= deaths * concurrency && workers.size > 3);
  return `${calls} invocations on 3 workers; ${deaths} were killed, which failed ${lost} calls and left no poll closed`;
}

/** Some calls crash their worker, some block it for good, and some block it past other calls' deadlines. */
export async function sickWorkers({ short, start }: Rig): Promise<string> {
  const [calls, concurrency, workers] = [short ? 2400 : 40_000, 16, 3];
  const faults = ["rejects", "hangs", "computes"] as const;
  const runs = new Map<number, number[]>();
  let replacements = 0;
  const onLog = (line: string): void => {
    const [, token, leftMs] = /ran (\d+) with (-?\d+)/.exec(line) ?? [];
    if (token) runs.set(Number(token), [...(runs.get(Number(token)) ?? []), Number(leftMs)]);
    if (line.includes("Runtime.WorkerReplaced")) replacements++;
  };
  await using lambda = await start("sick", {
    concurrency,
    timeoutMs: 400,
    onLog,
    env: { BUNSTRAP_WORKERS: `${workers}` },
  });
  await lambda.invoke({ token: 0 }, { timeoutMs: 10_000 });
  const { pid } = lambda;
  let [next, mostProcesses] = [0, 0];
  const answered: number[] = [];
  async function caller(): Promise<void> {
    while (next < calls) {
      const token = ++next;
      const fault = token % 400 === 0 ? faults[(token / 400) % faults.length] : undefined;
      const outcome = await lambda.invoke({ token, fault });
      // Bun 1.5.0 traces a rejection to its call.
      const own = fault === "rejects" ? ["Runtime.UnhandledPromiseRejection"] : [];
      const { errorType } = outcome.error ?? {};
      if (errorType) assert.ok(["Sandbox.Timedout", "Runtime.ExitError", ...own].includes(errorType), errorType);
      else {
        assert.equal(outcome.json(), token);
        answered.push(token);
      }
      const children = readFileSync(`/proc/${pid}/task/${pid}/children`, "latin1").match(/\d+/g) ?? [];
      mostProcesses = Math.max(mostProcesses, children.length);
    }
  }
  await Promise.all(Array.from({ length: concurrency }, caller));
  await lambda.api.polling(concurrency);
  assert.equal(lambda.pid, pid);
  // A worker's log line may arrive just after its answer.
  await Bun.sleep(500);
  assert.deepEqual(
    answered.filter((token) => !runs.has(token)),
    [],
  );
  const failed = calls - answered.length;
  assert.deepEqual(
    [...runs].filter(([, all]) => all.length > 1 || all.some((leftMs) => leftMs < -LATE_MS)),
    [],
  );
  assert.ok(mostProcesses <= 2 * workers && replacements > 0 && failed < calls / 10);
  return `${calls} invocations and ${calls / 400} faults: ${replacements} workers replaced, at most ${mostProcesses} processes, ${failed} calls failed, and none ran twice or late`;
}

/** Between the runtime's look at the clock and the handler's, the kernel may give the core to another process. */
const LATE_MS = 20;

export async function crashLoop({ start }: Rig): Promise<string> {
  await using lambda = await start("sick", {
    concurrency: 4,
    onLog: undefined,
    env: { BUNSTRAP_WORKERS: "2", CRASHES: "1" },
  });
  const started = performance.now();
  await lambda.invoke({ token: 0 });
  while (lambda.pid !== undefined) await Bun.sleep(10);
  const starts = lambda.logs.filter((line) => line.includes("Runtime.WorkerReplaced")).length;
  assert.ok(starts < 10 && lambda.logs.at(-1)?.includes("in a row"));
  return `workers that crash after init: the process gave up after ${starts} of them, in ${(performance.now() - started).toFixed(0)} ms`;
}
