// Compares on this machine. Each round starts each side anew, so that a drift of the machine's speed hits both alike.

import type { BuildOptions, Progress } from "../build/options.js";
import { Sandbox, type SandboxOptions } from "../emulator/sandbox.js";
import { cpuMs } from "../emulator/usage.js";
import { scratchFolder } from "../scratch.js";
import { UserError } from "../user-error.js";
import {
  COLD,
  type Comparison,
  type Failure,
  type Figures,
  type Finding,
  failuresOfOneSide,
  MEMORY,
  type NamedEvent,
  type Side,
} from "./comparison.js";
import { failureIn, findingOf, hasFailed } from "./findings.js";
import { type Candidate, nodePrograms, ourProgram, type Program } from "./programs.js";
import { readReply } from "./replies.js";
import { median } from "./statistics.js";

export interface LocalTrial {
  /** The default build, and perhaps a native one. */
  readonly builds: readonly [BuildOptions, ...BuildOptions[]];
  readonly events: readonly NamedEvent[];
  readonly sandbox: Pick<SandboxOptions, "env" | "name" | "memoryMB" | "timeoutMs">;
  readonly node: string | undefined;
  /** Default: as many as fit into a few seconds. */
  readonly rounds: number | undefined;
  readonly progress: Progress;
  readonly signal: AbortSignal;
}

interface Run {
  readonly figures: Figures;
  /** One for each event. */
  readonly replies: readonly unknown[];
  /** One for each call, the warm ones too. */
  readonly errors: readonly (string | undefined)[];
  readonly failures: readonly Failure[];
  readonly initError: string | undefined;
  /** Its last lines. */
  readonly log: readonly string[];
}

const WARM = "Warm call";
const ROUNDS = { least: 7, most: 15, withinMs: 5000 };
const CALLS = { least: 3, most: 100, withinMs: 2000 };
const LOG_LINES = 20;
/** A difference must outlast this many runs of Node, in case it is a choice that Node too makes at random. */
const RUNS_FOR_A_DIFFERENCE = 10;
const RUNS_FOR_A_FIRST_CALL = 6;

/** How often the handler can run at most. Before the rounds, each program is tried, and Node perhaps many times. */
export function mostCalls(events: number, sides: number, rounds = ROUNDS.most): number {
  return sides * rounds * Math.max(events + CALLS.least, CALLS.most) + 2 * RUNS_FOR_A_DIFFERENCE * (events + 1);
}

export async function compareLocally(trial: LocalTrial): Promise<Comparison> {
  const { builds, events, progress } = trial;
  using kept = new DisposableStack();
  const { path: folder } = kept.use(scratchFolder("compare"));
  const node = await nodePrograms(trial.node, builds[0], folder);
  const ours: [title: string, Program][] = [];
  for (const build of builds)
    ours.push([build.native ? "bunstrap --native" : "bunstrap", await ourProgram(build, folder, progress, kept)]);

  progress.step(`Comparing the replies with ${node.title}'s`);
  const reference = await Reference.from(node.references, trial);
  const findings: Finding[] = [];
  const firstRuns = [reference.first];
  for (const [title, program] of ours) {
    const first = await run(program, trial, 1);
    firstRuns.push(first);
    for (const it of await reference.differencesOf(first))
      findings.push({ ...it, subject: ours.length > 1 ? `${it.subject}, on ${title}` : it.subject });
  }
  for (const [index, error] of reference.first.errors.slice(0, events.length).entries())
    if (error) progress.warn(`${events[index]?.name} fails on Node, so a failure is what is timed: ${error}`);
  const compared = { reference: `Node running ${reference.program.ran}`, findings };
  if (findings.some(({ log }) => log))
    return { ...compared, node: toSide(node.title, reference.program, []), ours: [] };

  progress.step("Looking for a bundle that works on Node");
  const theirs = await reference.firstAlike(node.bundles);
  const warmMs = Math.max(...firstRuns.map(({ figures }) => figures[WARM] ?? 0));
  // After a failure, each call may have to start the process again.
  const isFailing = firstRuns.some(({ errors }) => errors.some(Boolean));
  const calls = isFailing ? 0 : clamp(Math.floor(CALLS.withinMs / warmMs), CALLS);
  const programs = [theirs, ...ours.map(([, program]) => program)];
  const [nodeRuns = [], ...ourRuns] = await takeTurns(programs, trial, Math.max(calls - events.length, CALLS.least));
  const nodeSide = toSide(node.title, theirs, nodeRuns);
  const sides = ours.map(([title, program], index) => toSide(title, program, ourRuns[index] ?? []));
  const logOf = (index: number): Run["log"] | undefined =>
    ourRuns[index]?.find(({ failures }) => failures.length > 0)?.log;
  if (areAlike(findings))
    findings.push(...sides.flatMap((side, index) => failuresOfOneSide(nodeSide, side, logOf(index))));
  return { ...compared, node: nodeSide, ours: sides };
}

/** Node on the installed packages, and what it has replied so far. */
class Reference {
  readonly program: Program;
  readonly first: Run;
  readonly #runs: Run[];
  readonly #trial: LocalTrial;

  private constructor(program: Program, first: Run, trial: LocalTrial) {
    this.program = program;
    this.first = first;
    this.#runs = [first];
    this.#trial = trial;
  }

  static async from(candidates: readonly Candidate[], trial: LocalTrial): Promise<Reference> {
    let problem = "";
    for (const candidate of candidates) {
      try {
        const program = await candidate();
        const first = await run(program, trial, 1);
        if (!first.initError) return new Reference(program, first, trial);
        problem = first.initError;
      } catch (error) {
        if (!(error instanceof UserError) || trial.signal.aborted) throw error;
        problem = error.message;
      }
    }
    throw new UserError(`The function does not start on Node, so there is nothing to compare it with.\n${problem}`);
  }

  /** It runs Node again, and goes on doing so while a difference remains. */
  async differencesOf({ replies, log }: Run): Promise<Finding[]> {
    for (;;) {
      this.#runs.push(await run(this.program, this.#trial, 0));
      const findings = this.#trial.events.map(({ name }, index) => {
        const found = findingOf(
          name,
          this.#runs.map((it) => it.replies[index]),
          replies[index],
        );
        const isBroken = found.differences.length > 0 && hasFailed(replies[index]) && !hasFailed(found.reply);
        return isBroken ? { ...found, log } : found;
      });
      const isSure =
        areAlike(findings) && (this.#runs.length >= RUNS_FOR_A_FIRST_CALL || !findings.some((it) => it.uncompared));
      if (isSure || this.#runs.length >= RUNS_FOR_A_DIFFERENCE) return findings;
    }
  }

  /** The first candidate that replies as the reference does, or else the reference itself. */
  async firstAlike(candidates: readonly Candidate[]): Promise<Program> {
    for (const candidate of candidates) {
      const program = await candidate().catch(() => undefined);
      const tried = program && (await run(program, this.#trial, 0));
      if (tried && !tried.initError && areAlike(await this.differencesOf(tried))) return program;
    }
    return this.program;
  }
}

async function takeTurns(programs: readonly Program[], trial: LocalTrial, warmCalls: number): Promise<Run[][]> {
  const runs = new Map(programs.map((program) => [program, [] as Run[]]));
  const started = performance.now();
  let rounds = trial.rounds ?? ROUNDS.least;
  for (let round = 0; round < rounds; round++) {
    for (const program of round % 2 ? programs.toReversed() : programs)
      runs.get(program)?.push(await run(program, trial, warmCalls));
    if (round === 0)
      rounds = trial.rounds ?? clamp(Math.floor(ROUNDS.withinMs / (performance.now() - started)), ROUNDS);
    trial.progress.step(`Timed round ${round + 1} of ${rounds}`);
  }
  return [...runs.values()];
}

/** One process, from its start: each event once, and then the warm calls. */
async function run(
  { command, cwd }: Program,
  { events, sandbox, signal }: LocalTrial,
  warmCalls: number,
): Promise<Run> {
  const log: string[] = [];
  const onLog = (line: string): unknown => log.push(line) > LOG_LINES && log.shift();
  await using lambda = await Sandbox.start({ ...sandbox, command, cwd, onLog });
  const stop = (): void => void lambda.stop();
  signal.addEventListener("abort", stop);
  const outcomes = [];
  const cpuOfInit = lambda.api.initialized().then(() => cpuMs(lambda.pid));
  let hasFailedInit = false;
  for (let call = 0; call < events.length + warmCalls && !signal.aborted; call++) {
    outcomes.push(await lambda.invoke(events[call % events.length]?.bytes));
    hasFailedInit ||= !lambda.api.requests.some(({ route }) => route === "next");
  }
  signal.removeEventListener("abort", stop);
  if (signal.aborted) throw new UserError("Interrupted");

  const isOneProcess = outcomes.slice(1).every(({ initMs }) => initMs === undefined);
  const replies = outcomes.map(({ body, error }) => readReply(body, error));
  const { initMs = Number.NaN, durationMs = Number.NaN } = outcomes[0] ?? {};
  const errors = outcomes.map(({ error }) => error && `${error.errorType}: ${error.errorMessage}`);
  return {
    figures: {
      Start: initMs,
      "First call": durationMs,
      [COLD]: initMs + durationMs,
      [WARM]: median(outcomes.slice(events.length).map((it) => it.durationMs)),
      [`CPU, first ${outcomes.length} calls`]: isOneProcess ? cpuMs(lambda.pid) - (await cpuOfInit) : Number.NaN,
      [MEMORY]: outcomes.at(-1)?.peakMemoryMB ?? Number.NaN,
    },
    replies: replies.slice(0, events.length),
    failures: replies.flatMap((reply, call) => failureIn(events[call % events.length]?.name ?? "", reply)),
    errors,
    log,
    initError: hasFailedInit ? errors[0] : undefined,
  };
}

function toSide(title: string, { ran, download }: Program, runs: readonly Run[]): Side {
  return {
    title,
    ran,
    download,
    rounds: runs.map(({ figures }) => figures),
    failures: runs.flatMap(({ failures }) => failures),
  };
}

const areAlike = (findings: readonly Finding[]): boolean =>
  findings.every(({ differences }) => differences.length === 0);
const clamp = (value: number, { least, most }: { least: number; most: number }): number =>
  Math.min(Math.max(value, least), most);
