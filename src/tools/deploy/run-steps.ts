// Runs a plan. If a step fails or is interrupted, it takes back what the running code may not
// suit, and says what state the function is in.

import type { Progress } from "../build/options.js";
import { UserError } from "../user-error.js";
import { explain } from "./aws.js";
import type { Step } from "./deployment.js";

export interface RunOptions {
  readonly name: string;
  readonly progress: Progress;
  readonly secrets: readonly string[];
  /** Stops the plan after the step that is running. */
  readonly signal?: AbortSignal | undefined;
  /** How long to wait then for a step that only prepares, such as an upload. Default: not at all. */
  readonly graceMs?: number | undefined;
}

export const isNeeded = (step: Step): boolean => step.isNeeded?.() ?? true;

const putsCodeLive = (step: Step): boolean => step.tookEffect !== undefined;

export async function runSteps(steps: readonly Step[], options: RunOptions): Promise<void> {
  const { promise: interruption, reject } = Promise.withResolvers<never>();
  interruption.catch(() => {});
  options.signal?.addEventListener("abort", () =>
    setTimeout(reject, options.graceMs, new UserError("Interrupted")).unref(),
  );
  for (const [index, step] of steps.entries()) {
    if (!isNeeded(step)) continue;
    const [done, left] = [steps.slice(0, index).filter(isNeeded), steps.slice(index).filter(isNeeded)];
    if (options.signal?.aborted && !step.isUrgent) throw await recover("Interrupted", done, undefined, left, options);
    options.progress.step(step.description);
    try {
      // An upload can take minutes, and is safe to leave.
      await Promise.race([step.run(), ...(step.prepares ? [interruption] : [])]);
    } catch (error) {
      throw await recover(explain(error, options.secrets).message, done, step, left, options);
    }
  }
}

async function recover(
  problem: string,
  done: readonly Step[],
  failed: Step | undefined,
  left: readonly Step[],
  { name, progress }: RunOptions,
): Promise<UserError> {
  const list = (label: string, steps: readonly Step[]): string[] =>
    steps.length > 0 ? [`${label}: ${steps.map(({ description }) => description).join("; ")}.`] : [];
  const report = (state: string, kept: readonly Step[], ...more: string[]): UserError => {
    const changes = kept.filter(({ prepares }) => !prepares);
    return new UserError([problem, state, ...list("Done", changes), ...more].join("\n"));
  };

  // A call can fail after Lambda has acted on it.
  const failedStepTookEffect = await (failed?.tookEffect?.().catch(() => "unknown" as const) ?? false);
  const finish = "Deploy again to finish.";
  if (failedStepTookEffect === "unknown")
    return report(
      `Lambda did not say whether ${name} has the new code, so nothing was undone.`,
      done,
      ...list("Not confirmed", left),
      finish,
    );
  if (failedStepTookEffect || done.some(putsCodeLive)) {
    const made = failedStepTookEffect ? 1 : 0;
    return report(
      `${name} has the new code${left.slice(made).some(({ isUrgent }) => isUrgent) ? ", and fails until you deploy again" : ""}.`,
      [...done, ...left.slice(0, made)],
      ...list("Not done", left.slice(made)),
      finish,
    );
  }

  const undone: Step[] = [];
  const kept = done.filter(({ undo }) => !undo);
  for (const step of [...done, ...(failed ? [failed] : [])].toReversed()) {
    if (!step.undo) continue;
    try {
      const wasMade = (await step.undo()) !== false;
      if (wasMade) progress.step(`Undid: ${step.description}`);
      if (wasMade) undone.push(step);
    } catch {
      const stuck = done.filter((it) => it.undo && !undone.includes(it) && it !== step);
      const state = `${name} has its earlier code, and may fail until you deploy again.`;
      return report(state, kept, ...list("Could not be undone", [step, ...stuck]), finish);
    }
  }
  const state = `${name} still serves its earlier code.`;
  if (kept.some(({ prepares }) => !prepares))
    return report(state, kept, ...list("Undone", undone), ...list("Not done", left), finish);
  return new UserError([problem, ...(undone.length > 0 ? [`${state} ${list("Undone", undone)}`] : [])].join("\n"));
}
