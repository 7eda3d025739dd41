import { Command } from "commander";
import type { Kept, Removal } from "../../deploy/removal.js";
import { chooseFunctions, type ProjectFlags } from "../../project/functions.js";
import { UserError } from "../../user-error.js";
import { addAccountFlags, addChoiceFlags } from "../flags.js";
import { listed, print, progress, requireYes } from "../terminal.js";

export function deleteCommand(): Command {
  const command = new Command("delete")
    .description("Remove the functions, and whatever else deploy made for them alone")
    .option("--yes", "do not ask first");
  return addAccountFlags(addChoiceFlags(command))
    .addHelpText("after", "\nExample:\n  bunstrap delete --stage dev")
    .action(async (flags: ProjectFlags & { readonly yes?: boolean }) => {
      const functions = chooseFunctions(flags, undefined);
      for (const { stageWarning } of functions) if (stageWarning) progress.warn(stageWarning);
      const { planRemoval } = await import("../../deploy/removal.js");
      const verdicts: (Removal | Kept)[] = [];
      for (const [region, some] of Map.groupBy(functions, ({ settings }) => settings.region))
        verdicts.push(
          ...(await planRemoval(
            some.map(({ name }) => name),
            region,
          )),
        );
      const removals = verdicts.filter((verdict) => "run" in verdict);
      const kept = verdicts.filter((verdict) => "why" in verdict).map(({ what, why }) => `${what}: ${why}`);

      if (removals.length === 0)
        print(`There is nothing to remove of ${functions.map(({ name }) => name).join(", ")}.`);
      else
        printList(
          "This removes:",
          removals.map(({ what }) => what),
        );
      printList("This keeps:", [
        ...kept,
        ...(removals.length > 0 ? ["the logs, the triggers, and any bucket that zips went through"] : []),
      ]);
      if (removals.length === 0) return;
      if (!flags.yes) await requireYes("Remove them? This cannot be undone.", "Nothing was removed");
      await remove(removals);
      print("Removed.");
    });
}

function printList(title: string, items: readonly string[]): void {
  if (items.length > 0) print(listed(title, items));
}

/** It stops at a failure, as a function that stays still needs its role, its image and its layer. */
async function remove(removals: readonly Removal[]): Promise<void> {
  const { explain } = await import("../../deploy/aws.js");
  for (const [index, { what, run }] of removals.entries()) {
    progress.step(`Removing ${what}`);
    await run().catch((error: unknown) => {
      throw new UserError(
        `${explain(error).message}\nStill there: ${removals
          .slice(index)
          .map((left) => left.what)
          .join("; ")}.`,
      );
    });
  }
}
