import { Command, Option } from "commander";
import { chooseOne } from "../../project/functions.js";
import { readProject } from "../../project/settings.js";
import { UserError } from "../../user-error.js";
import { addEventFlags, type EventFlags, flaggedEvent, pipedEvent } from "../event-flags.js";
import { addLocalFlags } from "../flags.js";
import { invokeAndPrint, ResultPrinter } from "../result-printer.js";
import { type LocalFlags, runLocally } from "../run-locally.js";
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
      const succeeded = await (flags.remote ? invokeOnLambda(entry, flags) : invokeHere(entry, flags));
      process.exitCode = succeeded ? 0 : 1;
    });
}

async function readEvent(flags: Flags): Promise<Uint8Array> {
  const flagged = flaggedEvent(flags);
  if (flagged) return flagged;
  if (process.stdin.isTTY) throw new UserError("Give an event with --data, --file or --example, or pipe one in");
  return (await pipedEvent()) ?? Buffer.from("{}");
}

async function invokeHere(entry: string | undefined, flags: Flags): Promise<boolean> {
  const it = chooseOne(flags, entry);
  const event = await readEvent(flags);
  const stop = interrupted().then(() => false);
  await using local = await runLocally(it, flags, entry, { index: 0, showsKey: false, waitsForDebugger: true });
  const built = await local.running.refresh();
  if (built instanceof Error) throw built;
  return await Promise.race([invokeAndPrint(local.running, event), stop]);
}

/** A name alone needs no function of the project's, so it works in a project of several too. */
function remoteFunction(entry: string | undefined, flags: Flags): { name: string; region: string | undefined } {
  const given = typeof flags.remote === "string" ? flags.remote : undefined;
  if (given && !flags.function && !flags.stage) return { name: given, region: flags.region ?? readProject().region };
  const { name, settings } = chooseOne(flags, entry);
  return { name: given ?? [name, settings.alias].filter(Boolean).join(":"), region: settings.region };
}

async function invokeOnLambda(entry: string | undefined, flags: Flags): Promise<boolean> {
  const { name, region } = remoteFunction(entry, flags);
  const { invokeRemote } = await import("../../deploy/invoke-remote.js");
  const { body, failed, logs } = await invokeRemote(name, region, await readEvent(flags));
  for (const line of logs) printLog(line);
  await new ResultPrinter().end(body, failed);
  return !failed;
}
