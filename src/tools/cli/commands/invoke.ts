import { Command, Option } from "commander";
import { chooseOne, type ProjectFunction } from "../../project/functions.js";
import { readProject } from "../../project/settings.js";
import { UserError } from "../../user-error.js";
import { addEventFlags, type EventFlags, flaggedEvent, pipedEvent } from "../event-flags.js";
import { addLocalFlags } from "../flags.js";
import { type Local, type LocalFlags, runLocally } from "../local.js";
import { invokeAndPrint, ResultPrinter } from "../result-printer.js";
import { interrupted, printLog } from "../terminal.js";

interface Flags extends LocalFlags, EventFlags {
  readonly remote?: string | true;
}

export function invokeCommand(): Command {
  const command = new Command("invoke").description(
    "Run one event. The result goes to stdout and the logs to stderr; a failure exits with 1",
  );
  addEventFlags(command, "standard input").addOption(
    new Option("--remote [name]", "invoke a function on Lambda (default: the project's)").conflicts([
      "env",
      "envFile",
      "timeout",
      "memory",
      "command",
      "inspect",
    ]),
  );
  return addLocalFlags(command)
    .addHelpText("after", `\nExample:\n  bunstrap invoke src/index.ts --data '{"name":"Ada"}'`)
    .action(async (entry: string | undefined, flags: Flags) => {
      const { remote } = flags;
      const isNamed = typeof remote === "string" && !flags.function && !flags.stage;
      const it = isNamed ? undefined : chooseOne(flags, entry);
      const event = await readEvent(flags);
      const succeeded =
        it && !remote
          ? await invokeHere(runLocally(it, flags, entry, { index: 0, showsKey: false, waitsForDebugger: true }), event)
          : await invokeOnLambda(
              typeof remote === "string" ? remote : deployedName(it),
              (it?.settings ?? { ...readProject(), ...flags }).region,
              event,
            );
      process.exitCode = succeeded ? 0 : 1;
    });
}

async function readEvent(flags: Flags): Promise<Uint8Array> {
  const flagged = flaggedEvent(flags);
  if (flagged) return flagged;
  if (process.stdin.isTTY) throw new UserError("Give an event with --data, --file or --example, or pipe one in");
  return (await pipedEvent()) ?? Buffer.from("{}");
}

async function invokeHere(given: Local, event: Uint8Array): Promise<boolean> {
  const stop = interrupted().then(() => false);
  await using local = given;
  const built = await local.running.refresh();
  if (built instanceof Error) throw built;
  return await Promise.race([invokeAndPrint(local.running, event), stop]);
}

function deployedName(it: ProjectFunction | undefined): string {
  return [it?.name, it?.settings.alias].filter(Boolean).join(":");
}

async function invokeOnLambda(name: string, region: string | undefined, event: Uint8Array): Promise<boolean> {
  const { invokeRemote } = await import("../../deploy/invoke-remote.js");
  const { body, failed, logs } = await invokeRemote(name, region, event);
  for (const line of logs) printLog(line);
  await new ResultPrinter().end(body, failed);
  return !failed;
}
