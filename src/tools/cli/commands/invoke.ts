import { Command, Option } from "commander";
import { eventBytes, exampleText } from "../../project/events.js";
import { EXAMPLE_EVENTS } from "../../project/example-events.js";
import { chooseOne, type ProjectFunction } from "../../project/functions.js";
import { readProject } from "../../project/settings.js";
import { decodeText, readText } from "../../project/text-file.js";
import { UserError } from "../../user-error.js";
import { addLocalFlags } from "../flags.js";
import { type Local, type LocalFlags, runLocally } from "../local.js";
import { invokeAndPrint, ResultPrinter } from "../result-printer.js";
import { interrupted, printLog } from "../terminal.js";

interface Flags extends LocalFlags {
  readonly data?: string;
  readonly file?: string;
  readonly example?: string;
  readonly remote?: string | true;
}

export function invokeCommand(): Command {
  const command = new Command("invoke")
    .description("Run one event. The result goes to stdout and the logs to stderr; a failure exits with 1")
    .addOption(new Option("--data <json>", "the event (default: standard input)").conflicts(["file", "example"]))
    .addOption(new Option("--file <path>", "a file that holds the event").conflicts("example"))
    .option("--example <name>", `an example event: ${[...EXAMPLE_EVENTS.keys()].join(", ")}`)
    .addOption(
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

async function readEvent({ data, file, example }: Flags): Promise<Uint8Array> {
  if (data !== undefined) return eventBytes(data, "--data");
  if (example !== undefined) return eventBytes(exampleText(example), example);
  if (file !== undefined && file !== "-") return eventBytes(readText(file), file);
  if (process.stdin.isTTY) throw new UserError("Give an event with --data, --file or --example, or pipe one in");
  const text = decodeText(await Bun.stdin.bytes(), "stdin");
  return eventBytes(text.trim() ? text : "{}", "stdin");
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
