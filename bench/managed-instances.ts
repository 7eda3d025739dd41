// How well a runtime uses the cores of a Managed Instance: CPU-bound calls at once, against the same calls one by one.

import { median, spread } from "../src/tools/compare/statistics.js";
import { Sandbox } from "../src/tools/emulator/sandbox.js";
import type { Program } from "./host.js";
import { table } from "./report.js";
import type { Runtime } from "./runtimes.js";
import type { Workload } from "./workloads.js";

const CALLS = 8;
const TIMES_PER_ROUND = 3;
const entry = "bench/workloads/busy.ts";

export const BUSY: Workload = {
  name: "managed",
  entry,
  handler: entry,
  event: "{}",
  reply: "",
  calls: CALLS,
  timesStart: false,
};

async function elapsed(lambda: Sandbox, callers: number): Promise<number> {
  const started = performance.now();
  const caller = async (): Promise<void> => {
    for (let call = 0; call < CALLS / callers; call++) {
      const { error } = await lambda.invoke();
      if (error) throw new Error(error.errorMessage);
    }
  };
  await Promise.all(Array.from({ length: callers }, caller));
  return performance.now() - started;
}

export async function managedTable(programs: ReadonlyMap<Runtime, Program>, rounds: number): Promise<string> {
  const ratios = new Map([...programs.keys()].map((runtime) => [runtime, [] as number[]]));
  for (let round = 0; round < rounds; round++) {
    for (const [runtime, program] of programs) {
      await using lambda = await Sandbox.start({ ...program, concurrency: CALLS, memoryMB: 4096 });
      await lambda.invoke();
      // Not recorded: it lets all workers start, and warms their JIT.
      await Bun.sleep(1000);
      await elapsed(lambda, CALLS);
      for (let time = 0; time < TIMES_PER_ROUND; time++)
        ratios.get(runtime)?.push((await elapsed(lambda, CALLS)) / (await elapsed(lambda, 1)));
    }
  }
  const rows = [...ratios].map(([runtime, values]) => [
    runtime,
    `${median(values).toFixed(2)} ±${(spread(values) * median(values)).toFixed(2)}`,
  ]);
  return table(
    ["Managed Instances", `${CALLS} CPU-bound calls at once, to one by one (target on 2 cores: 0.60)`],
    rows,
  );
}
