// Brings an existing function to its goal: look, choose the next change, send it, and look again.
// Each change names the revision that it was chosen for, so Lambda refuses it if anyone else was quicker.

import {
  type LambdaServiceException,
  UpdateFunctionCodeCommand,
  UpdateFunctionConfigurationCommand,
} from "@aws-sdk/client-lambda";
import { ifExists, isRefusal, isStale, isTooLarge } from "./aws.js";
import { type Change, changesAhead, type Goal, type Learned } from "./changes.js";
import type { Deployment, Loop, Step, Upload } from "./deployment.js";
import { applyAndWait, type Current, failureOf, settled } from "./function-state.js";
import { Overtaken } from "./journal.js";
import { type Settings, type State, stateOf } from "./state.js";

/** Far more than any goal takes. Only a function that never stops changing needs them all. */
const MOST_TURNS = 16;
/** The code, and what must suit it. */
const OF_THE_CODE = ["CodeSha256", "Architecture", "Runtime", "RuntimeConfig", "Handler", "Layers"] as const;

export class Update implements Loop {
  readonly #deployment: Deployment;
  /** Some of it is known only once the earlier steps have run. */
  readonly #goal: () => Goal;
  readonly #upload: Upload;
  #learned: Learned;

  constructor(deployment: Deployment, goal: () => Goal, upload: Upload, current: Current) {
    [this.#deployment, this.#goal, this.#upload] = [deployment, goal, upload];
    this.#learned = { doubtsCode: failureOf(current) !== undefined, lacksRoom: false };
    deployment.journal.expected = stateOf(current);
  }

  get ahead(): ReturnType<typeof changesAhead> {
    return changesAhead(this.#deployment.journal.expected as State, this.#goal(), this.#learned);
  }

  left(): string[] {
    return this.ahead.map((change) => this.#describe(change));
  }

  async run(take: (step: Step) => Promise<void>): Promise<void> {
    for (let turn = 0; this.ahead.length > 0; turn++) {
      if (turn === MOST_TURNS) throw new Overtaken();
      const now = await observe(
        this.#deployment,
        this.ahead.map(({ after }) => after),
      );
      const [change] = this.ahead;
      if (!change) break;
      const run = (): Promise<void> => this.#send(change, now);
      await take({ description: this.#describe(change), run }).catch((error: unknown) => {
        if (isStale(error) && this.#deployment.journal.sent.size === 0) throw new Overtaken();
        if (isStale(error)) return;
        if (!isTooLarge(error) || this.#learned.lacksRoom) throw error;
        this.#learned = { ...this.#learned, lacksRoom: true };
        if (Bun.deepEquals(this.ahead[0], change)) throw error;
        this.warnOfGap();
      });
    }
    this.#deployment.journal.isBroken = false;
  }

  warnOfGap(): void {
    const { wanted, progress } = this.#deployment;
    if (!wanted.alias && this.ahead.some(({ leavesGap }) => leavesGap))
      progress.warn(
        `${wanted.name} changes its runtime or handler, and may fail for the seconds between two updates. Serve live traffic from an --alias`,
      );
  }

  #describe(change: Change): string {
    if (change.of === "settings") return change.description;
    return `Update the code of ${this.#deployment.wanted.name} (${change.to.Architecture}, ${this.#upload.size})`;
  }

  async #send(change: Change, now: Current): Promise<void> {
    const { journal, lambda, wanted } = this.#deployment;
    if (change.of === "settings") {
      await setReversibly(this.#deployment, change.to, change.description, now);
      journal.isBroken = false;
      // This finishes a deploy that had sent its code, so going back would break the function again.
      const mendsHost = OF_THE_CODE.some((key) => key in change.to) && now.CodeSha256 === this.#upload.sha256;
      if (mendsHost && !this.#learned.doubtsCode) journal.noteLive();
      return;
    }
    const { RevisionId, SourceKMSKeyArn } = now;
    const input = { FunctionName: wanted.name, Architectures: [change.to.Architecture], RevisionId, SourceKMSKeyArn };
    const send = (): Promise<unknown> =>
      this.#upload.send((source) => lambda.send(new UpdateFunctionCodeCommand({ ...input, ...source })));
    try {
      await journal.goLive(
        () => sendChange(this.#deployment, change.to, send),
        () => hasCode(this.#deployment, this.#upload),
      );
    } finally {
      if (journal.code === "new") {
        noteSent(this.#deployment, change.to);
        journal.isBroken = change.leavesGap;
        this.#learned = { ...this.#learned, doubtsCode: false };
      }
    }
  }
}

export async function hasCode(deployment: Deployment, { sha256 }: Upload): Promise<boolean> {
  const now = await ifExists(settled(deployment));
  return now?.CodeSha256 === sha256 && !failureOf(now);
}

const has = (state: State, parts: Partial<State>): boolean => Bun.deepEquals({ ...state, ...parts }, state);

/** If a reply is lost, the SDK repeats the call, and Lambda refuses that because the first has changed the revision. */
function sendChange(deployment: Deployment, parts: Partial<State>, call: () => Promise<unknown>): Promise<void> {
  let wasRepeated = false;
  const forgive = async (error: LambdaServiceException): Promise<void> => {
    wasRepeated ||= (error.$metadata?.attempts ?? 1) > 1;
    if (!(wasRepeated && isStale(error) && has(stateOf(await settled(deployment)), parts))) throw error;
  };
  return applyAndWait(deployment, () => call().catch(forgive));
}

function noteSent({ journal }: Deployment, parts: Partial<State>): void {
  journal.expected = { ...(journal.expected as State), ...parts };
  for (const key of Object.keys(parts)) journal.sent.add(key as keyof State);
}

/**
 * The function, unless someone else has changed what matters to this deploy. A change toward one of the `planned` states
 * does not. Once this deploy has begun, it goes on past a change to anything else, as stopping could leave the function broken.
 */
export async function observe(deployment: Deployment, planned: readonly State[] = []): Promise<Current> {
  const { journal } = deployment;
  const now = await settled(deployment);
  const [state, expected = state] = [stateOf(now), journal.expected];
  const keys = Object.keys(state) as (keyof State)[];
  const willChange = (key: keyof State): boolean => planned.some((it) => !Bun.deepEquals(it[key], expected[key]));
  const guarded = journal.sent.size === 0 ? keys : [...OF_THE_CODE, ...journal.sent, ...keys.filter(willChange)];
  if (guarded.some((key) => ![expected, ...planned].some((it) => Bun.deepEquals(it[key], state[key]))))
    throw new Overtaken();
  // Another deploy of the same code was quicker.
  if (state.CodeSha256 !== expected.CodeSha256) journal.noteLive();
  journal.expected = state;
  return now;
}

async function setReversibly(
  deployment: Deployment,
  settings: Settings,
  description: string,
  now: Current,
): Promise<void> {
  const { journal, lambda, wanted } = deployment;
  const set = (some: Settings, { RevisionId }: Current): Promise<void> =>
    sendChange(deployment, some, () =>
      lambda.send(new UpdateFunctionConfigurationCommand({ FunctionName: wanted.name, RevisionId, ...some })),
    );
  const before = stateOf(now);
  const earlier: Settings = Object.fromEntries(Object.keys(settings).map((key) => [key, before[key as keyof State]]));

  async function undo(): Promise<boolean> {
    const latest = await settled(deployment);
    const state = stateOf(latest);
    if (has(state, earlier)) return false;
    // An update of the code that has failed may have left its hash.
    const hasOtherCode = state.CodeSha256 !== before.CodeSha256 && !failureOf(latest);
    if (hasOtherCode || !has(state, settings)) throw new Overtaken();
    await set(earlier, latest);
    return true;
  }

  try {
    await set(settings, now);
  } catch (error) {
    if (!isRefusal(error) && journal.code === "earlier") journal.reversals.push({ description, undo });
    throw error;
  }
  noteSent(deployment, settings);
  if (journal.code === "earlier") journal.reversals.push({ description, undo });
}
