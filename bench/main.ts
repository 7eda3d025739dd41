// bun run bench [workload…]. docs/performance.md explains the method.

import { cpus } from "node:os";
import { $ } from "bun";
import { Command } from "commander";
import { scratchFolder } from "../src/tools/scratch.js";
import { amountRead, ColdStorage } from "./cold-storage.js";
import { type Program, type Timing, time } from "./host.js";
import { BUSY, managedTable } from "./managed-instances.js";
import { rebuildTable } from "./rebuilds.js";
import { targetTable, workloadTable } from "./report.js";
import { type Figures, Results } from "./results.js";
import { PEER, prepare, type Runtime, runtimesFor, START_ONLY } from "./runtimes.js";
import { startTlsMock } from "./tls-mock.js";
import { WORKLOADS, type Workload } from "./workloads.js";

type Programs = ReadonlyMap<Runtime, Program>;

/** A start is short and noisy, so a round has several. */
const STARTS_PER_ROUND = 5;

const COLD_STARTS = 5;
const ON_SQUASHFS: readonly Runtime[] = ["bunstrap", "bunstrap --no-pack", "bunstrap --native"];
const ON_EXT4: readonly Runtime[] = [...ON_SQUASHFS, "bunstrap image"];

const NAMES = [...WORKLOADS.map(({ name }) => name), BUSY.name, "rebuild"];

const command = new Command("bun run bench")
  .argument("[workloads...]", `some of: ${NAMES.join(", ")} (default: all)`)
  .option("--rounds <count>", "how often each runtime takes its turn", Number, 5)
  .parse();
const { rounds } = command.opts<{ rounds: number }>();
const isChosen = (name: string): boolean => command.args.length === 0 || command.args.includes(name);
const chosen = WORKLOADS.filter(({ name }) => isChosen(name));
if (command.args.some((name) => !NAMES.includes(name)) || !(rounds >= 1)) command.help({ error: true });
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

const only = (programs: Programs, wanted: (runtime: Runtime) => boolean): Programs =>
  new Map([...programs].filter(([runtime]) => wanted(runtime)));

async function measureStarts(workload: Workload, programs: Programs): Promise<void> {
  // Not recorded: it warms the page cache.
  await takeTurns(1, programs, (_, program) => checkedTime(workload, program, 1));
  await takeTurns(rounds * STARTS_PER_ROUND, programs, async (runtime, program) => {
    const { startMs, initMs, firstMs } = await checkedTime(workload, program, 1);
    results.add(workload.name, runtime, { startMs, initMs, firstMs });
  });
}

async function measureCalls(workload: Workload, programs: Programs): Promise<void> {
  // Not recorded: it warms the JIT of the host and of the mock.
  await takeTurns(1, programs, (_, program) => checkedTime(workload, program, Math.ceil(workload.calls / 4)));
  await takeTurns(rounds, programs, async (runtime, program) => {
    const { earlyUs, youngCpuUs, p50Us, p99Us, cpuUs, peakMB } = await checkedTime(workload, program, workload.calls);
    results.add(workload.name, runtime, { earlyUs, youngCpuUs, p50Us, p99Us, cpuUs, peakMB });
  });
}

/** Not the peer: on Lambda, Node itself is not part of the function's code. */
async function measureStorage(workload: Workload, programs: Programs): Promise<void> {
  const startsOn = async (storage: ColdStorage, program: Program, readAheadKB?: number): Promise<Figures[]> => {
    const runs: Figures[] = [];
    await $`sync`;
    const start = async (cwd: string): Promise<Figures> => {
      const { startMs } = await checkedTime(workload, { ...program, cwd }, 1);
      return { coldStorageMs: startMs, ...amountRead(cwd) };
    };
    while (runs.length < COLD_STARTS) runs.push(await storage.mounted(start, readAheadKB));
    return runs;
  };
  for (const [runtime, program] of only(programs, (runtime) => ON_EXT4.includes(runtime))) {
    using ext4 = await ColdStorage.ext4(program.cwd);
    for (const { chunks } of await startsOn(ext4, program, 128)) results.add(workload.name, runtime, { chunks });
    if (!ON_SQUASHFS.includes(runtime)) continue;
    using squashfs = await ColdStorage.squashfs(program.cwd);
    for (const { coldStorageMs, readMB } of await startsOn(squashfs, program))
      results.add(workload.name, runtime, { coldStorageMs, readMB });
  }
}

using scratch = scratchFolder("bench");
await using mock = await startTlsMock();
console.log(`Bun ${Bun.version}, ${cpus().length} cores of ${cpus()[0]?.model}, ${rounds} rounds.`);
console.log("Each cell: median ±half the interquartile range (ratio to Node).\n");
if (obstacle) console.error(`Skipping cold storage and chunks: ${obstacle}.\n`);
for (const workload of chosen) {
  const programs = new Map<Runtime, Program>();
  for (const runtime of runtimesFor(workload))
    programs.set(runtime, await prepare(workload, runtime, scratch.path, mock));
  // Writing the executables out must not overlap the measuring.
  await $`sync`;
  if (workload.timesStart) await measureStarts(workload, programs);
  await measureCalls(
    workload,
    only(programs, (runtime) => !START_ONLY.includes(runtime)),
  );
  if (workload.timesStart && !obstacle) await measureStorage(workload, programs);
  console.log(`${workloadTable(results, workload.name)}\n`);
}
if (isChosen(BUSY.name)) {
  const programs = new Map<Runtime, Program>();
  for (const runtime of ["bunstrap", PEER] as const)
    programs.set(runtime, await prepare(BUSY, runtime, scratch.path, mock));
  console.log(`${await managedTable(programs, rounds)}\n`);
}
if (isChosen("rebuild")) console.log(`${await rebuildTable()}\n`);
console.log(targetTable(results));
