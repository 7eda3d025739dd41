// bun run bench [workload…]. docs/performance.md explains the method.

import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { cpus, tmpdir } from "node:os";
import { join } from "node:path";
import { $ } from "bun";
import { Command } from "commander";
import { PACKAGE_ROOT } from "../src/tools/package-root.js";
import { chart } from "./chart.js";
import { ColdStorage } from "./cold-storage.js";
import { type Program, type Timing, time } from "./host.js";
import { targetTable, workloadTable } from "./report.js";
import { Results } from "./results.js";
import { PEER, prepare, RUNTIMES, type Runtime } from "./runtimes.js";
import { WORKLOADS, type Workload } from "./workloads.js";

type Programs = ReadonlyMap<Runtime, Program>;

/** A start is short and noisy, so a round has several. */
const STARTS_PER_ROUND = 5;

const command = new Command("bun run bench")
  .argument(
    "[workloads...]",
    `some of: ${WORKLOADS.map(({ name }) => name).join(", ")} (default: all, and draw the chart)`,
  )
  .option("--rounds <count>", "how often each runtime takes its turn", Number, 9)
  .parse();
const { rounds } = command.opts<{ rounds: number }>();
const chosen = WORKLOADS.filter(({ name }) => command.args.length === 0 || command.args.includes(name));
if (chosen.length < command.args.length || !(rounds >= 1)) command.help({ error: true });
if (process.platform !== "linux") command.error("The benchmark runs on Linux only");

const results = new Results();
const obstacle = ColdStorage.obstacle();

async function checkedTime(workload: Workload, program: Program, calls: number): Promise<Timing> {
  const timing = await time(program, workload.event, calls);
  if (timing.lastReply.includes(workload.reply)) return timing;
  throw new Error(`${program.command[0]} gave the wrong reply: ${timing.lastReply.slice(0, 200)}`);
}

/** Runtimes take turns, so that a drift of the machine's speed hits all alike. */
async function takeTurns<T>(
  count: number,
  subjects: ReadonlyMap<Runtime, T>,
  turn: (runtime: Runtime, subject: T) => Promise<unknown>,
): Promise<void> {
  for (let round = 0; round < count; round++) for (const [runtime, subject] of subjects) await turn(runtime, subject);
}

async function measureCached(workload: Workload, programs: Programs): Promise<void> {
  // Not recorded: it warms the host's JIT and the page cache.
  await takeTurns(1, programs, (_, program) => checkedTime(workload, program, Math.ceil(workload.calls / 4)));
  await takeTurns(workload.timesStart ? rounds * STARTS_PER_ROUND : 0, programs, async (runtime, program) => {
    results.add(workload.name, runtime, { startMs: (await checkedTime(workload, program, 1)).startMs });
  });
  await takeTurns(rounds, programs, async (runtime, program) => {
    const { earlyUs, p50Us, p99Us, cpuUs, peakMB } = await checkedTime(workload, program, workload.calls);
    results.add(workload.name, runtime, { earlyUs, p50Us, p99Us, cpuUs, peakMB });
  });
}

/** Not the peer: on Lambda, Node itself is not part of the function's code. */
async function measureColdStorage(workload: Workload, programs: Programs): Promise<void> {
  using cleanup = new DisposableStack();
  const images = new Map<Runtime, [Program, ColdStorage]>();
  for (const [runtime, program] of programs) {
    if (runtime !== PEER)
      images.set(runtime, [program, cleanup.use(await ColdStorage.create(join(program.cwd, "bootstrap")))]);
  }
  await $`sync`;
  await takeTurns(rounds, images, (runtime, [program, storage]) =>
    storage.mounted(async (cwd) => {
      const path = join(cwd, "bootstrap");
      const { startMs } = await checkedTime(workload, { ...program, command: [path], cwd }, 1);
      const bytes = Number(await $`fincore --bytes --noheadings --output RES ${path}`.text());
      results.add(workload.name, runtime, { coldStorageMs: startMs, readMB: bytes / 2 ** 20 });
    }),
  );
}

const scratch = mkdtempSync(join(tmpdir(), "bunstrap-bench-"));
try {
  console.log(`Bun ${Bun.version}, ${cpus().length} cores of ${cpus()[0]?.model}, ${rounds} rounds.`);
  console.log("Each cell: median ±half the interquartile range (ratio to Node).\n");
  if (obstacle) console.error(`Skipping cold storage and the chart: ${obstacle}.\n`);
  for (const workload of chosen) {
    const programs = new Map<Runtime, Program>();
    for (const runtime of RUNTIMES) {
      if (workload.timesStart || runtime !== "bunstrap --no-pack")
        programs.set(runtime, await prepare(workload, runtime, scratch));
    }
    // Writing the executables out must not overlap the measuring.
    await $`sync`;
    await measureCached(workload, programs);
    if (workload.timesStart && !obstacle) await measureColdStorage(workload, programs);
    console.log(`${workloadTable(results, workload.name)}\n`);
  }
  console.log(targetTable(results));
  if (command.args.length === 0 && !obstacle)
    writeFileSync(join(PACKAGE_ROOT, "docs/benchmark.svg"), chart(results, "hello"));
} finally {
  rmSync(scratch, { recursive: true });
}
