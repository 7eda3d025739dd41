// Builds, compares with what is on Lambda, and plans the changes.

import type { Progress } from "../build/options.js";
import { UserError } from "../user-error.js";
import { explain, Lambda } from "./aws.js";
import { planFunction } from "./function.js";
import { planLayer } from "./layer.js";
import type { Deployment, Found, Wanted } from "./plan.js";
import { runSteps } from "./run-steps.js";

export interface Deployed extends Readonly<Found> {
  /** What was done. */
  readonly steps: readonly string[];
}

export interface Plan {
  readonly wanted: Wanted;
  readonly steps: readonly string[];
  run(signal?: AbortSignal): Promise<Deployed>;
}

/** Only reads from AWS. For a dry run, a look-up that fails counts as having found nothing. */
export async function planDeploy(wanted: Wanted, dryRun: boolean, progress: Progress): Promise<Plan> {
  const secrets = Object.values(wanted.env);
  let isBlind = false;

  async function lookUp<T>(read: () => Promise<T>): Promise<T | undefined> {
    try {
      return isBlind ? undefined : await read();
    } catch (error) {
      if (!dryRun || error instanceof UserError) throw error;
      isBlind = true;
      progress.warn(
        `This plan assumes that nothing more exists, as a look-up failed. ${explain(error, secrets).message}`,
      );
      return undefined;
    }
  }

  const deployment: Deployment = { wanted, lambda: new Lambda(wanted.region), progress, lookUp, secrets, found: {} };
  progress.step(`Looking up ${wanted.name}`);
  const steps = await (wanted.build.entry ? planFunction : planLayer)(deployment).catch((error: unknown) => {
    throw explain(error, secrets);
  });
  const result = (): Deployed => ({ ...deployment.found, steps: steps.map(({ description }) => description) });
  return {
    wanted,
    steps: result().steps,
    run: (signal) => runSteps(steps, { name: wanted.name, progress, secrets, signal }).then(result),
  };
}
