import { Command, Option } from "commander";
import { architectureOf } from "../../build/options.js";
import type { Deployed } from "../../deploy/deploy.js";
import type { Wanted } from "../../deploy/plan.js";
import { sampleEventFlags } from "../../project/events.js";
import { projectName, type Settings, withSettings } from "../../project/settings.js";
import { readEnvFile } from "../../project/variables.js";
import { UserError } from "../../user-error.js";
import { addFunctionFlags, DEFAULT_MEMORY_MB, DEFAULT_TIMEOUT_S } from "../flags/function.js";
import { addBuildFlags, buildOptions } from "../flags/program.js";
import { print, progress, quote } from "../terminal.js";

interface Flags extends Settings {
  readonly dryRun?: boolean;
}

const FUNCTION_ONLY = ["role", "url", "memory", "timeout", "env", "envFile"];

export function deployCommand(): Command {
  const command = new Command("deploy")
    .description("Build, then create or update the function on Lambda. What you do not name stays as it is")
    .option("--name <name>", "the function's name (default: the package's)")
    .option("--role <arn>", "the execution role, by ARN or name (default: a new one that may write logs)")
    .addOption(new Option("--url [auth]", "give it a Function URL (default auth: iam)").choices(["iam", "public"]))
    .option("--bucket <name>", "upload through this S3 bucket (default: bunstrap's own, for a zip over 50 MB)")
    .option("--snap-start", "turn SnapStart on, and publish a version. Images only")
    .option("--no-snap-start", "turn it off")
    .option("--dry-run", "print the plan, and change nothing on AWS");
  addBuildFlags(addFunctionFlags(command));
  command.options.find((option) => option.long === "--layer")?.conflicts(FUNCTION_ONLY);
  return command
    .addHelpText("after", "\nExample:\n  bunstrap deploy --name orders --target=bun-linux-arm64 --env STAGE=prod --url")
    .action(async (entry: string | undefined, flags: Flags) => {
      const wanted = wantedFrom(flags, entry);
      const { planDeploy } = await import("../../deploy/deploy.js");
      using lambda = new (await import("../../deploy/aws.js")).Lambda(wanted.region);
      const plan = await planDeploy(wanted, lambda, flags.dryRun ?? false, progress);
      printResult(wanted, flags.dryRun ? plan.preview : await plan.run(), flags.dryRun);
    });
}

function wantedFrom(flags: Flags, entry: string | undefined): Wanted {
  const settings = withSettings(flags, entry);
  const { region, role, memory, timeout, url, bucket, snapStart } = settings;
  if (timeout !== undefined && !Number.isInteger(timeout))
    throw new UserError("Lambda takes a --timeout in whole seconds");
  const build = buildOptions(settings, entry);
  if (snapStart && build.package !== "image")
    throw new UserError("Lambda has SnapStart for a custom runtime only in an image. Add --package=image");
  // Stored beside a function's settings, `name` is not the layer's.
  const name = (flags.layer ? flags : settings).name;
  return {
    name: name ?? (build.entry ? projectName() : `bunstrap-${architectureOf(build.target)}`),
    build,
    targetIsNamed: settings.target !== undefined,
    // Only the flag: the file in the settings holds values for local runs.
    env: { ...settings.env, ...readEnvFile(flags.envFile), ...flags.env },
    defaults: { memory: DEFAULT_MEMORY_MB, timeout: DEFAULT_TIMEOUT_S },
    ...{ region, role, memory, timeout, url, bucket, snapStart },
    removesUrl: false,
    unsetEnv: [],
    alias: undefined,
  };
}

function printResult({ name, build, region }: Wanted, { steps, arn, url, version }: Deployed, dryRun = false): void {
  if (steps.length === 0) print(`${name} is up to date: its code and settings are unchanged.`);
  else if (dryRun)
    print(
      ["Plan (a dry run, so nothing was changed):", ...steps.map((step, index) => `  ${index + 1}. ${step}`)].join(
        "\n",
      ),
    );
  else print(`Deployed ${name}.`);
  if (dryRun) return;
  print(`ARN:     ${arn}`);
  if (version) print(`Version: ${version}`);
  if (url) print(`URL:     ${url}`);
  const invoke = [
    "invoke",
    "--remote",
    version ? `${name}:${version}` : name,
    ...(region ? ["--region", region] : []),
    ...sampleEventFlags(),
  ];
  if (build.entry) print(`Try it:  bun run bunstrap ${invoke.map(quote).join(" ")}`);
}
