// The `bunstrap` command.

import { Command, CommanderError } from "commander";
import manifest from "../../package.json" with { type: "json" };
import { UserError } from "../user-error.js";
import { buildCommand } from "./build-command.js";
import { deployCommand } from "./deploy-command.js";
import { devCommand } from "./dev-command.js";
import { invokeCommand } from "./invoke-command.js";
import { newCommand } from "./new-command.js";
import { printError } from "./terminal.js";

async function main(args: readonly string[]): Promise<void> {
  const program = new Command("bunstrap")
    .description("TypeScript on AWS Lambda, with Bun")
    .version(manifest.version)
    .addHelpText("after", "\nExample:\n  bunstrap new my-function && cd my-function && bun install && bunstrap dev")
    .exitOverride();
  for (const command of [newCommand(), devCommand(), invokeCommand(), buildCommand(), deployCommand()]) {
    program.addCommand(command.exitOverride().showHelpAfterError(`See: bunstrap ${command.name()} --help`));
  }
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
    process.exitCode = 1;
  }
}

// A reader such as `head` may leave early.
process.stdout.on("error", () => {});
await main(process.argv.slice(2));
