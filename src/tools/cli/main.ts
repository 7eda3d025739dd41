// The `bunstrap` command.

import { Command, CommanderError } from "commander";
import manifest from "../../../package.json" with { type: "json" };
import { UserError } from "../user-error.js";
import { buildCommand } from "./commands/build.js";
import { bunCommand } from "./commands/bun.js";
import { compareCommand } from "./commands/compare.js";
import { deleteCommand } from "./commands/delete.js";
import { deployCommand } from "./commands/deploy.js";
import { devCommand } from "./commands/dev.js";
import { invokeCommand } from "./commands/invoke.js";
import { logsCommand } from "./commands/logs.js";
import { newCommand } from "./commands/new.js";
import { rollbackCommand } from "./commands/rollback.js";
import { runtimeAliasCommand } from "./commands/runtime-alias.js";
import { printError } from "./terminal.js";

async function main(args: readonly string[]): Promise<void> {
  const program = new Command("bunstrap")
    .description("TypeScript on AWS Lambda, with Bun")
    .version(manifest.version)
    .addHelpText("after", "\nExample:\n  bunstrap new my-function && cd my-function && bun install && bunstrap dev")
    .enablePositionalOptions()
    .exitOverride();
  for (const command of [
    newCommand(),
    devCommand(),
    invokeCommand(),
    compareCommand(),
    buildCommand(),
    deployCommand(),
    rollbackCommand(),
    logsCommand(),
    deleteCommand(),
    bunCommand(),
  ]) {
    program.addCommand(command.exitOverride().showHelpAfterError(`See: bunstrap ${command.name()} --help`));
  }
  program.addCommand(runtimeAliasCommand(), { hidden: true });
  try {
    await program.parseAsync(args, { from: "user" });
  } catch (error) {
    if (error instanceof CommanderError) {
      process.exitCode = error.exitCode;
      return;
    }
    // A system error, such as a full disk, explains itself. Anything else is our bug, and keeps its stack.
    if (!(error instanceof UserError || "syscall" in Object(error))) throw error;
    printError((error as Error).message);
    // An upload that was left must not hold the exit up.
    process.stderr.write("", () => process.exit(1));
  }
}

// A reader such as `head` may leave early.
process.stdout.on("error", () => {});
await main(process.argv.slice(2));
