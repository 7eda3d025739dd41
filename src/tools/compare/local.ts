// Compares on this machine. Each round starts each side anew, so that a drift of the machine's speed hits both alike.

import type { BuildOptions, Progress } from "../build/options.js";
import { Sandbox, type SandboxOptions } from "../emulator/sandbox.js";
import { scratchFolder } from "../scratch.js";
import { UserError } from "../user-error.js";
import {
  type Comparison,
  type Figures,
  type Finding,
  failuresOfOneSide,
  MEMORY,
  type NamedEvent,
  type Side,
} from "./comparison.js";
import { type Candidate, nodePrograms, ourProgram, type Program } from "./programs.js";
import { differencesFromNode, readReply } from "./replies.js";
import { median } from "./statistics.js";

export interface LocalTrial {
  readonly build: BuildOptions;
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
  readonly initError: string | undefined;
}

const WARM = "Warm call";
const ROUNDS = { least: 7, most: 15, withinMs: 5000 };
const WARM_CALLS = { least: 3, most: 30, withinMs: 200 };
/** A difference must outlast this many runs of Node, in case it is a choice that Node too makes at random. */
const RUNS_FOR_A_DIFFERENCE = 10;

/** How often the handler can run at most. Before the rounds, each program is tried, and Node perhaps many times. */
export function mostCalls(events: number, rounds = ROUNDS.most): number {
  return 2 * rounds * (events + WARM_CALLS.most) + 2 * RUNS_FOR_A_DIFFERENCE * (events + 1);
}

export async function compareLocally(trial: LocalTrial): Promise<Comparison> {
  const { build, events, progress } = trial;
  using kept = new DisposableStack();
  const { path: folder } = kept.use(scratchFolder("compare"));
  const node = await nodePrograms(trial.node, build, folder);
  const ours = await ourProgram(build, folder, progress, kept);

  progress.step(`Comparing the replies with ${node.title}'s`);
  const reference = await Reference.from(node.references, trial);
  const first = await run(ours, trial, 1);
  const findings = await reference.differencesOf(first);
  for (const [index, error] of reference.first.errors.slice(0, events.length).entries())
    if (error) progress.warn(`${events[index]?.name} fails on Node, so a failure is what is timed: ${error}`);

  progress.step("Looking for a bundle that works on Node");
  const theirs = await reference.firstAlike(node.bundles);
  const warmCalls = Math.floor(
    WARM_CALLS.withinMs / Math.max(...[first, reference.first].map(({ figures }) => figures[WARM] ?? 0)),
  );
  const [nodeRuns = [], ourRuns = []] = await takeTurns([theirs, ours], trial, clamp(warmCalls, WARM_CALLS));
  const [nodeSide, ourSide] = [toSide(node.title, theirs, nodeRuns), toSide("bunstrap", ours, ourRuns)];
  return {
    node: nodeSide,
    ours: [ourSide],
    reference: `Node running ${reference.program.ran}`,
    findings: areAlike(findings) ? [...findings, ...failuresOfOneSide(nodeSide, ourSide)] : findings,
  };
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
  async differencesOf({ replies }: Run): Promise<Finding[]> {
    for (;;) {
      this.#runs.push(await run(this.program, this.#trial, 0));
      const findings = this.#trial.events.map(({ name }, index) => ({
        subject: name,
        differences: differencesFromNode(
          this.#runs.map((it) => it.replies[index]),
          replies[index],
        ),
      }));
      if (areAlike(findings) || this.#runs.length >= RUNS_FOR_A_DIFFERENCE) return findings;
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
  await using lambda = await Sandbox.start({ ...sandbox, command, cwd, onLog() {} });
  const stop = (): void => void lambda.stop();
  signal.addEventListener("abort", stop);
  const outcomes = [];
  let hasFailedInit = false;
  for (let call = 0; call < events.length + warmCalls && !signal.aborted; call++) {
    outcomes.push(await lambda.invoke(events[call % events.length]?.bytes));
    hasFailedInit ||= !lambda.api.requests.some(({ route }) => route === "next");
  }
  signal.removeEventListener("abort", stop);
  if (signal.aborted) throw new UserError("Interrupted");

  const [once, warm] = [outcomes.slice(0, events.length), outcomes.slice(events.length)];
  const { initMs = Number.NaN, durationMs = Number.NaN } = outcomes[0] ?? {};
  const errors = outcomes.map(({ error }) => error && `${error.errorType}: ${error.errorMessage}`);
  return {
    figures: {
      Start: initMs,
      "First call": durationMs,
      "Both: a cold call": initMs + durationMs,
      [WARM]: median(warm.map((it) => it.durationMs)),
      [MEMORY]: outcomes.at(-1)?.peakMemoryMB ?? Number.NaN,
    },
    replies: once.map(({ body, error }) => readReply(body, error)),
    errors,
    initError: hasFailedInit ? errors[0] : undefined,
  };
}

function toSide(title: string, { ran }: Program, runs: readonly Run[]): Side {
  return {
    title,
    ran,
    rounds: runs.map(({ figures }) => figures),
    failures: runs.flatMap(({ errors }) => errors.flatMap((error) => error ?? [])),
  };
}

const areAlike = (findings: readonly Finding[]): boolean =>
  findings.every(({ differences }) => differences.length === 0);
const clamp = (value: number, { least, most }: { least: number; most: number }): number =>
  Math.min(Math.max(value, least), most);
