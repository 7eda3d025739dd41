// Builds, compares with what is on Lambda, and plans the changes.

import type { Progress } from "../build/options.js";
import { UserError } from "../user-error.js";
import { explain, Lambda } from "./aws.js";
import type { Deployment, Found, Wanted } from "./deployment.js";
import { planFunction } from "./function.js";
import { Journal } from "./journal.js";
import { planLayer } from "./layer.js";
import { descriptionsOf, runSteps } from "./run-steps.js";

export interface Deployed extends Readonly<Found> {
  /** What was done. */
  readonly steps: readonly string[];
}

export interface Plan {
  readonly wanted: Wanted;
  readonly steps: readonly string[];
  /** What a terminal should ask about first. */
  readonly concerns: readonly string[];
  readonly isNew: boolean;
  /** It fills as the plan runs, whether or not that ends well. */
  readonly found: Readonly<Found>;
  run(signal?: AbortSignal, graceMs?: number): Promise<Deployed>;
}

const PLANNERS = {
  function: planFunction,
  layer: planLayer,
  runtime: async (deployment: Deployment) => (await import("./custom-runtime-patch.js")).planRuntime(deployment),
};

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

  const deployment: Deployment = {
    wanted,
    lambda: new Lambda(wanted.region),
    progress,
    lookUp,
    secrets,
    concerns: [],
    journal: new Journal(),
    found: {},
  };
  progress.step(`Looking up ${wanted.name}`);
  const steps = await PLANNERS[wanted.subject](deployment).catch((error: unknown) => {
    throw explain(error, secrets);
  });
  return {
    wanted,
    steps: descriptionsOf(steps),
    concerns: deployment.concerns,
    isNew: deployment.found.arn === undefined,
    found: deployment.found,
    async run(signal, graceMs) {
      const done = await runSteps(steps, deployment, { signal, graceMs });
      return { ...deployment.found, steps: done };
    },
  };
}
