import type { Progress } from "../build/options.js";
import { UserError } from "../user-error.js";
import { earlierVersions, moveAlias, readAlias } from "./alias.js";
import { explained, Lambda } from "./aws.js";
import { failureOf, readFunction } from "./function-state.js";
import { publishedVersions } from "./release.js";

export interface Rollback {
  readonly name: string;
  readonly alias: string;
  readonly region: string | undefined;
  readonly to: string | undefined;
}

export function rollBack(
  { name, alias: aliasName, region, to: wanted }: Rollback,
  progress: Progress,
): Promise<{ from: string; to: string }> {
  return explained(async () => {
    using lambda = new Lambda(region);
    const published = await publishedVersions(lambda, name);
    const alias = await readAlias(lambda, name, aliasName);
    if (!alias) throw new UserError(`${name} has no alias ${aliasName}. \`deploy --alias ${aliasName}\` makes it`);
    const from = alias.FunctionVersion ?? "";
    const served = earlierVersions(alias).filter((version) => version !== from && published.includes(version));
    const to = wanted ?? served[0] ?? published.find((version) => Number(version) < Number(from));
    if (!to || !published.includes(to)) {
      const problem = wanted ? `has no version ${wanted}` : `has no version before ${from}`;
      throw new UserError(`${name} ${problem}. It has: ${published.slice(0, 20).join(", ") || "none"}`);
    }
    if (to === from) return { from, to };
    if (!wanted && !served[0])
      progress.warn(`The alias has no record of an earlier version, so this takes the one before by number`);

    const version = await readFunction(lambda, name, to);
    const failure = failureOf(version);
    if (failure) throw new UserError(`Version ${to} cannot run: ${failure}\nChoose another with --to`);
    if (version.StateReasonCode === "InvalidRuntime")
      throw new UserError(
        `Version ${to} has lost its runtime: ${version.StateReason}\nRestore that, or choose another with --to`,
      );
    // Lambda puts a long-idle image or snapshot to sleep, and refuses calls while it wakes.
    if ((version.State ?? "Active") !== "Active")
      throw new UserError(
        `Version ${to} is ${version.State}, and would refuse calls. Wake it with \`invoke --remote ${name}:${to}\`, and try again once that works`,
      );
    // What was rolled back is forgotten, so that a second rollback goes further back.
    const earlier = Number(to) > Number(from) ? [from, ...served] : served.slice(served.indexOf(to) + 1);
    await moveAlias(lambda, name, alias, to, earlier);
    return { from, to };
  });
}
