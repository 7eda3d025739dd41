import { Command } from "commander";
import { chooseOne, type ProjectFlags } from "../../project/functions.js";
import { UserError } from "../../user-error.js";
import { addAccountFlags, addChoiceFlags } from "../flags.js";
import { print, progress } from "../terminal.js";

export function rollbackCommand(): Command {
  const command = new Command("rollback")
    .description("Move an alias back to the version that it served before")
    .option("--alias <name>", "the alias to move")
    .option("--to <version>", "a published version, in place of the one before");
  return addAccountFlags(addChoiceFlags(command))
    .addHelpText("after", "\nExample:\n  bunstrap rollback --stage prod --function api --alias live")
    .action(async (flags: ProjectFlags & { readonly to?: string }) => {
      // One at a time: the last deploy may have changed only some of a project's functions.
      const { name, settings } = chooseOne(flags, undefined);
      const { alias, region } = settings;
      if (!alias) throw new UserError("Name the --alias to move. `deploy --alias NAME` makes one");
      const { rollBack } = await import("../../deploy/rollback.js");
      const { from, to } = await rollBack({ name, alias, region, to: flags.to }, progress);
      print(
        from === to
          ? `${name}:${alias} is at version ${to} already.`
          : `Moved ${name}:${alias} from version ${from} to ${to}.`,
      );
    });
}
