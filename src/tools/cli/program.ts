import { Command, CommanderError } from "commander";
import manifest from "../../../package.json" with { type: "json" };
import { fieldsOf } from "../../runtime/fields.js";
import { UserError } from "../user-error.js";
import { buildCommand } from "./commands/build.js";
import { buildAllCommand } from "./commands/build-all.js";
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

/** A command that has run to its end may still have set `process.exitCode`. */
export async function runCommand(args: readonly string[]): Promise<"ended" | "failed"> {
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
  for (const command of [buildAllCommand(), runtimeAliasCommand()]) program.addCommand(command, { hidden: true });
  try {
    await program.parseAsync(args, { from: "user" });
    return "ended";
  } catch (error) {
    if (error instanceof CommanderError) {
      process.exitCode = error.exitCode;
      return "ended";
    }
    // A system error, such as a full disk, explains itself. Anything else is our bug, and keeps its stack.
    if (!(error instanceof UserError || "syscall" in fieldsOf(error))) throw error;
    printError((error as Error).message);
    return "failed";
  }
}
