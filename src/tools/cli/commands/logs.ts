import { Command } from "commander";
import type { LogEvent } from "../../deploy/logs.js";
import { chooseFunctions, type ProjectFlags } from "../../project/functions.js";
import { UserError } from "../../user-error.js";
import { addAccountFlags, addChoiceFlags } from "../flags.js";
import { labelled, sideBySide } from "../side-by-side.js";
import { asText, isPlatformLine, note, paint, print } from "../terminal.js";

const POLL_MS = 1000;
const UNIT_MS: Readonly<Record<string, number>> = { s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000, w: 604_800_000 };

export function logsCommand(): Command {
  const command = new Command("logs")
    .description("Print the functions' CloudWatch logs")
    .option("--since <when>", "a time ago such as 30s, 10m, 2h or 1d, or a date such as 2030-01-31T12:00Z", "10m")
    .option("--follow", "go on printing as events come");
  return addAccountFlags(addChoiceFlags(command))
    .addHelpText("after", "\nExample:\n  bunstrap logs --function api --since 1h --follow")
    .action(async (flags: ProjectFlags & { readonly since: string; readonly follow?: boolean }) => {
      const since = parseSince(flags.since);
      const functions = chooseFunctions(flags, undefined);
      const { LogReader } = await import("../../deploy/logs.js");
      const { done: readers, problems } = await sideBySide(functions, ({ name, settings }) =>
        LogReader.open(name, settings.region, since),
      );
      if (problems.length > 0) throw new UserError(problems.join("\n"));
      // A reader such as `head` has left.
      process.stdout.on("error", () => process.exit());

      async function printNew(): Promise<number> {
        let count = 0;
        const held: [number, string][] = [];
        for (const [it, reader] of readers) {
          for await (const event of reader.read()) {
            count++;
            // One log can be printed as it comes. Several must be sorted together.
            if (readers.length === 1) print(readable(event));
            else held.push([event.timestamp, labelled(it, readable(event))]);
          }
        }
        for (const [, line] of held.sort(([a], [b]) => a - b)) print(line);
        return count;
      }

      if ((await printNew()) === 0)
        note(`Nothing was logged since ${new Date(since).toISOString()}. --since goes further back.`);
      while (flags.follow) await Bun.sleep(POLL_MS).then(printNew);
    });
}

function parseSince(text: string): number {
  const [, count, unit = ""] = /^(\d+(?:\.\d+)?) ?([smhdw])$/.exec(text) ?? [];
  const time = count
    ? Date.now() - Number(count) * (UNIT_MS[unit] ?? 0)
    : /^\d{4}-\d\d-\d\d/.test(text)
      ? Date.parse(text)
      : Number.NaN;
  if (Number.isNaN(time))
    throw new UserError("--since takes a time ago such as 30s, 10m, 2h or 1d, or a date such as 2030-01-31T12:00Z");
  return Math.max(Math.floor(time), 0);
}

/** Later lines are indented, so that a message cannot pose as another event. */
function readable({ timestamp, message }: LogEvent): string {
  // Lambda's text format has the time already.
  const text = asText(message.replace(/^\d{4}-\d\d-\d\dT[\d:.]+Z\t/, ""))
    .trimEnd()
    .replaceAll("\n", "\n    ");
  const style = isPlatformLine(text)
    ? "dim"
    : /\t(ERROR|FATAL)\t|"level":"(ERROR|FATAL)"/.test(text)
      ? "red"
      : undefined;
  return `${paint("dim", new Date(timestamp).toISOString(), process.stdout)} ${style ? paint(style, text, process.stdout) : text}`;
}
