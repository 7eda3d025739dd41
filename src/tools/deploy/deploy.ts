// Builds, compares with what is on Lambda, and makes the changes.

import type { Progress } from "../build/options.js";
import { UserError } from "../user-error.js";
import { explain, Lambda } from "./aws.js";
import { planFunction } from "./function.js";
import { planLayer } from "./layer.js";
import type { Deployment, Wanted } from "./plan.js";

export interface Deployed {
  /** What was done, or in a dry run what would be. */
  readonly steps: readonly string[];
  readonly arn?: string | undefined;
  readonly url?: string | undefined;
}

export async function deploy(wanted: Wanted, dryRun: boolean, progress: Progress): Promise<Deployed> {
  using lambda = new Lambda(wanted.region);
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

  const deployment: Deployment = { wanted, lambda, progress, lookUp, secrets, found: {} };
  try {
    progress.step(`Looking up ${wanted.name}`);
    const steps = await (wanted.build.entry ? planFunction : planLayer)(deployment);
    for (const { description, run } of dryRun ? [] : steps) {
      progress.step(description);
      await run();
    }
    return { ...deployment.found, steps: steps.map(({ description }) => description) };
  } catch (error) {
    throw explain(error, secrets);
  }
}
