// Runs a plan. If a step fails or is interrupted, it takes back what the running code may not
// suit, and says what state the function is in.

import { UserError } from "../user-error.js";
import { explain } from "./aws.js";
import type { Deployment, Loop, Step } from "./deployment.js";
import { Overtaken } from "./journal.js";

export interface Stopping {
  /** Stops the plan after the step that is running. */
  readonly signal?: AbortSignal | undefined;
  /** How long to wait then for a step that only prepares, such as an upload. Default: not at all. */
  readonly graceMs?: number | undefined;
}

export function descriptionsOf(plan: readonly (Step | Loop)[]): string[] {
  return plan.flatMap((it) => ("left" in it ? it.left() : it.description));
}

/** Returns what was done. */
export async function runSteps(
  plan: readonly (Step | Loop)[],
  deployment: Deployment,
  { signal, graceMs }: Stopping,
): Promise<string[]> {
  const { journal, progress } = deployment;
  const done: Step[] = [];
  const { promise: interruption, reject } = Promise.withResolvers<never>();
  interruption.catch(() => {});
  signal?.addEventListener("abort", () => setTimeout(reject, graceMs, new UserError("Interrupted")).unref());

  async function take(step: Step): Promise<void> {
    if (signal?.aborted && !journal.isBroken) throw new UserError("Interrupted");
    progress.step(step.description);
    // An upload can take minutes, and is safe to leave.
    await Promise.race([step.run(), ...(step.prepares ? [interruption] : [])]).catch((error: unknown) => {
      if (journal.tookEffect) done.push(step);
      throw error;
    });
    done.push(step);
  }

  for (const [index, stage] of plan.entries()) {
    await ("left" in stage ? stage.run(take) : take(stage)).catch(async (error: unknown) => {
      const changes = done.flatMap(({ description, prepares }) => (prepares ? [] : description));
      const state = await recover(
        error,
        changes,
        descriptionsOf(plan.slice(index).filter((it) => it !== done.at(-1))),
        deployment,
      );
      throw new UserError([explain(error, deployment.secrets).message, ...state].join("\n"));
    });
  }
  return done.map(({ description }) => description);
}

const list = (label: string, items: readonly string[]): string[] =>
  items.length > 0 ? [`${label}: ${items.join("; ")}.`] : [];

/** Returns the lines that say how things stand. */
async function recover(
  error: unknown,
  done: readonly string[],
  left: readonly string[],
  deployment: Deployment,
): Promise<string[]> {
  const {
    journal,
    progress,
    wanted: { name },
  } = deployment;
  const undone: string[] = [];
  const kept = (): string[] =>
    list(
      "Done",
      done.filter((it) => !undone.includes(it)),
    );
  const overtaken = (): string[] => [`${name} is left as they have made it.`, ...kept(), ...list("Undone", undone)];
  const finish = "Deploy again to finish.";
  if (error instanceof Overtaken) return overtaken();
  if (journal.code === "unknown")
    return [
      `Lambda did not say whether ${name} has the new code, so nothing was undone.`,
      ...kept(),
      ...list("Not confirmed", left),
      finish,
    ];

  for (const [index, { description, undo }] of journal.reversals.toReversed().entries()) {
    try {
      if ((await undo()) === false) continue;
      progress.step(`Undid: ${description}`);
      undone.push(description);
    } catch (failure) {
      if (failure instanceof Overtaken) return [failure.message, ...overtaken()];
      const stuck = journal.reversals
        .toReversed()
        .slice(index)
        .map((it) => it.description);
      return [
        `${name} has its earlier code, and may fail until you deploy again.`,
        ...kept(),
        ...list("Could not be undone", stuck),
        finish,
      ];
    }
  }
  const rest = [...kept(), ...list("Undone", undone), ...list("Not done", left), finish];
  if (journal.code === "new")
    return [`${name} has the new code${journal.isBroken ? ", and fails until you deploy again" : ""}.`, ...rest];
  const state = `${name} still serves its earlier code.`;
  if (kept().length > 0) return [state, ...rest];
  return undone.length > 0 ? [`${state} ${list("Undone", undone)}`] : [];
}
