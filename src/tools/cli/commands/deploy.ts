import { relative } from "node:path";
import { Command, Option } from "commander";
import { RUNTIME_NAME } from "../../build/artifacts/runtime-alias.js";
import { architectureOf, isLayer } from "../../build/options.js";
import { inOrderOfWork } from "../../build/reuse/sharing.js";
import type { Wanted } from "../../deploy/deployment.js";
import type { Deployed, Plan } from "../../deploy/plan.js";
import { buildOptions, runtimeOptions } from "../../project/build-options.js";
import { variablesForLambda } from "../../project/env-file.js";
import { sampleEventFlags } from "../../project/events.js";
import { chooseFunctions, type ProjectFlags, type ProjectFunction } from "../../project/functions.js";
import { DEFAULT_MEMORY_MB, DEFAULT_TIMEOUT_S, DEPLOY, FUNCTION, keysOf } from "../../project/setting-table.js";
import { readProject } from "../../project/settings.js";
import { UserError } from "../../user-error.js";
import { addBuildFlags, addFunctionFlags, addSettings, append } from "../flags.js";
import { commandLine, repeatFlags } from "../hints.js";
import { projectSharing, sayTotal } from "../many-builds.js";
import { labelled, listKeys, progressOf, sideBySide } from "../side-by-side.js";
import { canAsk, confirm, print, progress, stopSignal } from "../terminal.js";

interface Flags extends ProjectFlags {
  readonly dryRun?: boolean;
  readonly prune?: boolean;
  readonly yes?: boolean;
  readonly unsetEnv?: readonly string[];
}

const FUNCTION_ONLY = [...keysOf(FUNCTION), "role", "url", "unsetEnv", "alias", "snapStart", "function", "prune"];

export function deployCommand(): Command {
  const command = addSettings(new Command("deploy"), DEPLOY)
    .description("Build, then create or update each function on Lambda. What you do not name stays as it is")
    .option("--unset-env <NAME>", "remove an environment variable (repeatable)", append)
    .option("--prune", "delete the SnapStart versions that no alias or rollback needs")
    .addOption(
      new Option(
        "--runtime",
        "publish the runtime alone, on the newest base. That patches every function on it",
      ).conflicts([...FUNCTION_ONLY, "layer", "name"]),
    )
    .option("--yes", "do not ask before replacing what another tool may have deployed")
    .option("--dry-run", "print the plan, and change nothing on AWS");
  addBuildFlags(addFunctionFlags(command));
  command.options.find((option) => option.long === "--layer")?.conflicts(FUNCTION_ONLY);
  return command
    .addHelpText("after", "\nExample:\n  bunstrap deploy --stage prod --alias live --target=bun-linux-arm64")
    .action(deploy);
}

async function deploy(entry: string | undefined, flags: Flags): Promise<void> {
  if (flags.runtime && entry) throw new UserError("The runtime holds no function. Leave out the entry, or --runtime");
  const functions = chooseFunctions(flags, entry);
  for (const { stageWarning } of functions) if (stageWarning) progress.warn(stageWarning);
  for (const it of functions) await confirmReplacedEntry(it, entry, flags);
  const { planDeploy } = await import("../../deploy/plan.js");
  // All are built and planned before any is changed.
  const sharingOf = projectSharing(flags, entry, "setting");
  const plan = async (it: ProjectFunction): Promise<Plan> => {
    const wanted = wantedFrom(it, flags, entry);
    const build = { ...wanted.build, sharing: sharingOf(it) };
    return planDeploy({ ...wanted, build }, flags.dryRun ?? false, progressOf(it));
  };
  const order = inOrderOfWork(functions, sharingOf);
  const { done: plans, problems } = await sideBySide(functions, plan, { order, verb: "Planned" });
  if (problems.length > 0)
    throw new UserError([...problems, ...(functions.length > 1 ? ["No function was changed."] : [])].join("\n"));
  sayTotal(plans.flatMap(([, { found }]) => found.built ?? []));
  await raiseConcerns(
    plans.flatMap(([it, plan]) => concernsOf(plan, flags).map((text) => labelled(it, text))),
    flags,
  );
  if (flags.dryRun) for (const [, plan] of plans) printPlan(plan);
  else await runPlans(plans, flags);
}

function concernsOf({ wanted, concerns, isNew }: Plan, flags: Flags): readonly string[] {
  const stages = Object.keys(readProject().stages ?? {});
  if (flags.stage || flags.name || stages.length === 0 || wanted.subject !== "function") return concerns;
  const unstaged = `With no --stage, this ${isNew ? "creates" : "deploys to"} ${wanted.name}, apart from the stages: ${stages.join(", ")}`;
  if (isNew) return [...concerns, unstaged];
  progress.warn(unstaged);
  return concerns;
}

/** Asks on a terminal, and only warns elsewhere. */
async function raiseConcerns(concerns: readonly string[], flags: Flags): Promise<void> {
  for (const concern of concerns) progress.warn(concern);
  if (concerns.length > 0 && mayAsk(flags) && !(await confirm("Deploy all the same?")))
    throw new UserError("Nothing was deployed");
}

const mayAsk = ({ dryRun, yes }: Flags): boolean => canAsk() && !dryRun && !yes;

async function confirmReplacedEntry(
  { name, displacedEntry, settings }: ProjectFunction,
  entry: string | undefined,
  flags: Flags,
): Promise<void> {
  const isSecondFunction = entry && flags.name && !displacedEntry;
  if (isSecondFunction && settings.url && flags.url === undefined)
    progress.warn(`The "url" setting gives ${name} a Function URL too. If it should have none, add --no-url`);
  if (!displacedEntry) return;
  const problem = `The settings give ${name} the entry ${relative(".", displacedEntry)}, and this puts ${entry} in its place`;
  const advice = 'For a second function, add --name, or list both under "functions" in package.json';
  progress.warn(`${problem}. ${advice}`);
  if (mayAsk(flags) && !(await confirm(`Replace the code of ${name}?`))) throw new UserError("Nothing was deployed");
}

function wantedFrom({ name, settings }: ProjectFunction, flags: Flags, entry: string | undefined): Wanted {
  const { region, role, memory, timeout, url, bucket, snapStart, alias } = settings;
  if (timeout !== undefined && !Number.isInteger(timeout))
    throw new UserError("Lambda takes a --timeout in whole seconds");
  const build = flags.runtime ? runtimeOptions(settings) : buildOptions(settings, entry);
  const subject = flags.runtime ? "runtime" : isLayer(build) ? "layer" : "function";
  if (snapStart && !isLayer(build) && build.package !== "image")
    throw new UserError("Lambda has SnapStart for a custom runtime only in an image. Add --package=image");
  const env = variablesForLambda(settings, flags);
  const { unsetEnv = [] } = flags;
  const both = unsetEnv.find((variable) => Object.hasOwn(env, variable));
  if (both !== undefined)
    throw new UserError(`${both} is both set and removed. Take it out of the "env" setting, or of the flags`);
  // Stored beside a function's settings, `name` is not the layer's.
  const layerName = (flags.layer ? flags : settings).name ?? `bunstrap-${architectureOf(build.target)}`;
  return {
    ...{ region, role, memory, timeout, url, bucket, snapStart, alias, build, env, unsetEnv },
    subject,
    name: { function: name, layer: layerName, runtime: RUNTIME_NAME }[subject],
    prunes: flags.prune ?? false,
    targetIsNamed: settings.target !== undefined,
    // Only the flag: as a setting, false leaves a URL alone.
    removesUrl: flags.url === false,
    defaults: { memory: DEFAULT_MEMORY_MB, timeout: DEFAULT_TIMEOUT_S },
  };
}

async function runPlans(plans: readonly (readonly [ProjectFunction, Plan])[], flags: Flags): Promise<void> {
  const signal = stopSignal(
    "Stopping where it is safe. Press Ctrl-C again to leave at once.",
    "Left in the middle of the step above, so the function may fail until you deploy again.",
  );
  const changed: ProjectFunction[] = [];
  for (const [it, plan] of plans) {
    try {
      const result = await plan.run(signal);
      if (result.steps.length > 0) changed.push(it);
      printResult(it, plan.wanted, result, flags);
    } catch (error) {
      if (!(error instanceof UserError) || plans.length === 1) throw error;
      const others = plans.map(([other]) => other).filter((other) => other !== it && !changed.includes(other));
      throw new UserError(
        `${labelled(it, error.message)}\nOf the others, changed: ${listKeys(changed)}. Not changed: ${listKeys(others)}.`,
      );
    }
  }
}

const upToDate = (name: string): string => `${name} is up to date: its code and settings are unchanged.`;

function printPlan({ wanted: { name }, steps }: Plan): void {
  const lines = steps.map((step, index) => `  ${index + 1}. ${step}`);
  print(
    steps.length === 0
      ? upToDate(name)
      : [`Plan for ${name} (a dry run, so nothing was changed):`, ...lines].join("\n"),
  );
}

function printResult(
  it: ProjectFunction,
  { name, build, region, alias }: Wanted,
  { steps, arn, url, isPublic, version, runtime, usersOfRuntime }: Deployed,
  flags: Flags,
): void {
  print(steps.length === 0 ? upToDate(name) : `Deployed ${name}.`);
  print(`ARN:     ${arn ?? runtime?.arn}`);
  if (runtime)
    print(
      `Alias:   ${runtime.alias}\nServes:  ${usersOfRuntime}${steps.length > 0 ? ", each from its next cold start" : ""}`,
    );
  if (version) print(`Version: ${version}${alias ? `, as ${alias}` : ""}`);
  if (url) print(`URL:     ${url} (${isPublic ? "public" : "IAM auth"})`);
  const qualifier = alias ?? (/^\d+$/.test(version ?? "") ? version : undefined);
  const where = [...(region ? ["--region", region] : []), ...repeatFlags(flags, ["profile"])];
  if (build.entry)
    print(
      `Try it:  ${commandLine("invoke", "--remote", qualifier ? `${name}:${qualifier}` : name, ...where, ...sampleEventFlags(it))}`,
    );
}
