import { Command } from "commander";
import { runtimeAlias } from "../../build/artifacts/runtime-alias.js";
import type { BuildOptions } from "../../build/options.js";
import { print, progress } from "../terminal.js";

/** For the CDK construct and the Serverless plugin, which run on Node. It is not in the help. */
export function runtimeAliasCommand(): Command {
  return new Command("runtime-alias")
    .requiredOption("--target <name>")
    .option("--bun <version>")
    .action(async (flags: Pick<BuildOptions, "target" | "bun">) => print(await runtimeAlias(flags, progress)));
}
