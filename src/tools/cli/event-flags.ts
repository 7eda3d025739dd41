// How `invoke` and `compare` are given an event.

import { type Command, Option } from "commander";
import { eventBytes, exampleText } from "../project/events.js";
import { EXAMPLE_EVENTS } from "../project/example-events.js";
import { decodeText, readText } from "../project/text-file.js";

export interface EventFlags {
  readonly data?: string;
  readonly file?: string;
  readonly example?: string;
}

export function addEventFlags(command: Command, byDefault: string): Command {
  return command
    .addOption(new Option("--data <json>", `the event (default: ${byDefault})`).conflicts(["file", "example"]))
    .addOption(new Option("--file <path>", "a file that holds the event").conflicts("example"))
    .option("--example <name>", `an example event: ${[...EXAMPLE_EVENTS.keys()].join(", ")}`);
}

export function flaggedEvent({ data, file, example }: EventFlags): Uint8Array | undefined {
  if (data !== undefined) return eventBytes(data, "--data");
  if (example !== undefined) return eventBytes(exampleText(example), example);
  return file === undefined || file === "-" ? undefined : eventBytes(readText(file), file);
}

/** Undefined if standard input is empty. */
export async function pipedEvent(): Promise<Uint8Array | undefined> {
  const text = decodeText(await Bun.stdin.bytes(), "stdin");
  return text.trim() ? eventBytes(text, "stdin") : undefined;
}
