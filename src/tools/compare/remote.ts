// Compares on Lambda. A change of a function's settings retires its environments, so the next call starts cold.

import { InvokeCommand, UpdateFunctionConfigurationCommand } from "@aws-sdk/client-lambda";
import type { Progress } from "../build/options.js";
import { delayBefore, explain, Lambda, unless } from "../deploy/aws.js";
import { applyAndWait, readFunction } from "../deploy/function-state.js";
import { parseError } from "../emulator/outcome.js";
import { scratchFolder } from "../scratch.js";
import { UserError } from "../user-error.js";
import { type Comparison, type Figures, failuresOfOneSide, MEMORY, type NamedEvent, type Side } from "./comparison.js";
import { failureIn, findingOf, hasFailed } from "./findings.js";
import { readReply } from "./replies.js";
import { median } from "./statistics.js";
import { type Kind, type Settings, THROWAWAY_NAME, type Throwaways } from "./throwaways.js";

export interface RemoteTrial {
  readonly settings: Settings;
  readonly events: readonly NamedEvent[];
  readonly rounds: number;
  readonly throwaways: Throwaways;
  readonly progress: Progress;
  readonly signal: AbortSignal;
}

interface Call {
  readonly event: string;
  readonly waitMs: number;
  readonly reply: unknown;
  readonly error: string | undefined;
  readonly log: readonly string[];
  /** A figure from Lambda's REPORT line. NaN if it has none. */
  reported(label: string): number;
}

/** Each event once, from a cold start, and then the first event again for each warm call. */
type Round = readonly Call[];

export const WARM_CALLS = 3;
const THROTTLED_TRIES = 8;

export async function compareOnLambda(trial: RemoteTrial): Promise<Comparison> {
  const { settings, events, throwaways, progress, signal } = trial;
  using scratch = scratchFolder("compare");
  using lambda = new Lambda(settings.region);
  // A retry would be timed as one long call.
  using caller = new Lambda(settings.region, { maxAttempts: 1 });
  const rounds = new Map(throwaways.kinds.map((kind) => [kind, [] as Round[]]));
  const architectures = new Map<Kind, string | undefined>();

  /** A packaging that fails is left out. Without Node, or with Node alone, there is no point in going on. */
  async function forEachOrDrop(
    kinds: readonly Kind[],
    work: (kind: Kind, name: string) => Promise<unknown>,
  ): Promise<void> {
    for (const kind of kinds) {
      if (signal.aborted) break;
      await work(kind, throwaways.nameOf(kind)).catch((cause: unknown) => {
        if (signal.aborted) return;
        const error = explain(cause, Object.values(settings.env));
        if (kind === "node") throw error;
        progress.warn(`Going on without --package=${kind}. ${error.message}`);
        rounds.delete(kind);
      });
    }
    if (signal.aborted) throw new UserError("Interrupted");
    if (rounds.size === 1) throw new UserError("No packaging of bunstrap's ran, so there is nothing to compare");
  }

  await forEachOrDrop(throwaways.kinds, async (kind, name) => {
    await throwaways.create(kind, scratch.path, signal);
    architectures.set(kind, (await readFunction(lambda, name)).Architectures?.[0]);
  });
  for (let round = 0; round < trial.rounds; round++) {
    progress.step(`Cold start ${round + 1} of ${trial.rounds}`);
    const kinds = [...rounds.keys()];
    await forEachOrDrop(round % 2 ? kinds.toReversed() : kinds, async (kind, name) => {
      const input = {
        FunctionName: name,
        Environment: { Variables: { ...settings.env, BUNSTRAP_ROUND: String(round) } },
      };
      const quiet = { lambda, wanted: { name }, progress: { ...progress, step() {} } };
      await applyAndWait(quiet, () => lambda.send(new UpdateFunctionConfigurationCommand(input)));
      // Opens the connection, so that the cold call does not pay for that.
      await readFunction(caller, name);
      throwaways.noteCall(name);
      const calls: Call[] = [];
      for (const event of [...events, ...Array(WARM_CALLS).fill(events[0])])
        calls.push(await call(caller, name, event, signal));
      rounds.get(kind)?.push(calls);
    });
  }
  // So that Node has replied both before and after each of the others.
  const lastOfNode: Call[] = [];
  await forEachOrDrop(["node"], async (_, name) => {
    for (const event of events) lastOfNode.push(await call(caller, name, event, signal));
  });
  for (const [index, { error }] of lastOfNode.entries())
    if (error) progress.warn(`${events[index]?.name} fails on Node, so a failure is what was timed: ${error}`);

  const [node, ...ours] = [...rounds].map(([kind, done]) => toSide(kind, done, architectures.get(kind), progress));
  const ofNode = [...(rounds.get("node") ?? []), lastOfNode];
  const findings = [...rounds].slice(1).flatMap(([kind, [first]]) =>
    events.map(({ name }, index) => {
      const { reply, log } = first?.[index] ?? {};
      const found = findingOf(
        `${name}, with --package=${kind}`,
        ofNode.map((calls) => calls[index]?.reply),
        reply,
      );
      return hasFailed(reply) && !hasFailed(found.reply) ? { ...found, log } : found;
    }),
  );
  const failures = ours.flatMap((side) => failuresOfOneSide(node as Side, side));
  return { node: node as Side, ours, reference: "Node 24 on Lambda", findings: [...findings, ...failures] };
}

async function call(
  lambda: Lambda,
  FunctionName: string,
  event: NamedEvent,
  abortSignal: AbortSignal,
  attempt = 0,
): Promise<Call> {
  const started = performance.now();
  const invoking = lambda.send(new InvokeCommand({ FunctionName, Payload: event.bytes, LogType: "Tail" }), {
    abortSignal,
  });
  // A throttled call has not run, and so can be sent again.
  const answer = await (attempt < THROTTLED_TRIES ? unless("TooManyRequestsException", invoking) : invoking);
  if (!answer) return delayBefore(attempt).then(() => call(lambda, FunctionName, event, abortSignal, attempt + 1));
  const waitMs = performance.now() - started;
  // The functions differ in name, and a reply may hold that. So may a denial, which also quotes the role that is named after Node's.
  const body = Buffer.from(
    Buffer.from(answer.Payload ?? [])
      .toString("latin1")
      .replace(THROWAWAY_NAME, "function"),
    "latin1",
  );
  const error = answer.FunctionError ? parseError(body, undefined) : undefined;
  const log = Buffer.from(answer.LogResult ?? "", "base64").toString();
  const line = log.slice(log.lastIndexOf("REPORT RequestId: "));
  return {
    event: event.name,
    waitMs,
    log: log.split("\n").filter(Boolean),
    reply: readReply(body, error),
    error: error && `${error.errorType}: ${error.errorMessage}`,
    reported: (label) => Number(new RegExp(`\\t${label}: ([\\d.]+)`).exec(line)?.[1]),
  };
}

function toSide(kind: Kind, rounds: readonly Round[], architecture: string | undefined, progress: Progress): Side {
  const title = kind === "node" ? "Node 24" : `--package=${kind}`;
  const figures = rounds.map(figuresOf);
  const notCold = figures.filter((it) => !it).length;
  if (notCold > 0)
    progress.warn(`${title}: ${notCold} of ${rounds.length} starts were not cold, and their rounds are left out`);
  const built = kind === "node" ? "AWS's nodejs24.x, with the bundle of --target=node" : "as `deploy` builds it";
  return {
    title,
    ran: `${built}, on ${architecture}`,
    rounds: figures,
    failures: rounds.flat().flatMap(({ event, reply }) => failureIn(event, reply)),
  };
}

/** Undefined if Lambda started the environment ahead of the call, as it sometimes does. */
function figuresOf(calls: Round): Figures | undefined {
  const [first, warm] = [calls[0] as Call, calls.slice(-WARM_CALLS)];
  if (Number.isNaN(first.reported("Init Duration"))) return undefined;
  return {
    "Cold start, as the caller waits": first.waitMs - median(warm.map(({ waitMs }) => waitMs)),
    "Init, as Lambda reports it": first.reported("Init Duration"),
    "First call": first.reported("Duration"),
    "Warm call": median(warm.map((it) => it.reported("Duration"))),
    [MEMORY]: Math.max(...calls.map((it) => it.reported("Max Memory Used"))),
  };
}
