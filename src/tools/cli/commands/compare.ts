import { Command, Option } from "commander";
import { type BuildOptions, PACKAGINGS, TARGETS } from "../../build/options.js";
import type { Comparison, NamedEvent } from "../../compare/comparison.js";
import { report } from "../../compare/report.js";
import { buildOptions } from "../../project/build-options.js";
import { variablesForLambda } from "../../project/env-file.js";
import { savedEvents } from "../../project/events.js";
import { chooseOne, type ProjectFlags, type ProjectFunction } from "../../project/functions.js";
import { localVariables } from "../../project/local-variables.js";
import { DEFAULT_MEMORY_MB, DEFAULT_TIMEOUT_S } from "../../project/setting-table.js";
import { UserError } from "../../user-error.js";
import { addEventFlags, type EventFlags, flaggedEvent, pipedEvent } from "../event-flags.js";
import { addFunctionFlags, addProgramFlags } from "../flags.js";
import { asText, listed, note, print, progress, requireYes, stopSignal } from "../terminal.js";

interface Flags extends ProjectFlags, EventFlags {
  readonly node?: string;
  readonly rounds?: number;
  readonly remote?: boolean;
  readonly yes?: boolean;
}

interface Subject {
  readonly it: ProjectFunction;
  readonly build: BuildOptions;
  readonly events: readonly NamedEvent[];
}

const REMOTE_ROUNDS = 10;

export function compareCommand(): Command {
  const command = new Command("compare").description(
    "Run the function on bunstrap and on Node, many times, and compare speed and replies. A difference exits with 1",
  );
  addEventFlags(command, "the saved events")
    .option(
      "--rounds <count>",
      `how often to start each side (default: 7 to 15, or ${REMOTE_ROUNDS} on Lambda)`,
      Number,
    )
    .addOption(
      new Option("--node <path>", "the Node.js to compare with (default: the one on the PATH)").conflicts("remote"),
    )
    .addOption(
      new Option("--package <kind>", "the packaging to run (default: the project's, or all on Lambda)").choices(
        PACKAGINGS,
      ),
    )
    .option("--remote", "compare on Lambda, with throwaway functions: Node 24, and each packaging")
    .option("--role <arn>", "with --remote: their role, by ARN or name (default: a throwaway that may write logs)")
    .addOption(
      new Option("--target <name>", "with --remote: their architecture").choices(TARGETS.filter((it) => it !== "node")),
    )
    .option("--base <image>", "with --remote: the image to build on")
    .option("--bucket <name>", "with --remote: upload through this S3 bucket")
    .option("--yes", "with --remote: do not ask first");
  return addFunctionFlags(addProgramFlags(command))
    .addHelpText("after", `\nExample:\n  bunstrap compare src/index.ts --data '{"name":"Ada"}'`)
    .action(compare);
}

async function compare(entry: string | undefined, flags: Flags): Promise<void> {
  const { rounds = 1 } = flags;
  if (!Number.isInteger(rounds) || rounds < 1) throw new UserError("--rounds takes a whole number, 1 or more");
  const it = chooseOne(flags, entry);
  if (it.settings.server)
    throw new UserError(
      "AWS's Node.js runtime cannot run a --server, so there is nothing to compare with. Compare a handler or a fetch app",
    );
  const target = it.settings.target === "node" ? undefined : it.settings.target;
  const subject = {
    it,
    build: buildOptions({ ...it.settings, target, layer: false }, entry),
    events: await eventsFor(it, flags),
  };
  const comparison = await (flags.remote ? onLambda(subject, flags) : here(subject, flags));
  if (comparison.findings.some(({ differences }) => differences.length > 0)) process.exitCode = 1;
}

async function eventsFor(it: ProjectFunction, flags: Flags): Promise<NamedEvent[]> {
  const flagged = flaggedEvent(flags);
  if (flagged) return [{ name: flags.file ?? flags.example ?? "The event", bytes: flagged }];
  const hint = setTimeout(
    note,
    1000,
    "Waiting for an event on standard input. To use the saved events, add </dev/null",
  );
  const piped = process.stdin.isTTY ? undefined : await pipedEvent();
  clearTimeout(hint);
  if (piped) return [{ name: "The event", bytes: piped }];
  const saved = savedEvents(it);
  if (saved.length > 0) return saved;
  progress.warn(
    "There are no saved events in test-events, so the event is {}. Give one with --data, --file or --example",
  );
  return [{ name: "The event {}", bytes: Buffer.from("{}") }];
}

async function here({ it: { settings, name }, build, events }: Subject, flags: Flags): Promise<Comparison> {
  const { compareLocally, mostCalls } = await import("../../compare/local.js");
  const { memory: memoryMB = DEFAULT_MEMORY_MB, timeout = DEFAULT_TIMEOUT_S } = settings;
  const plain = { ...build, native: false, bun: settings.bun };
  const builds = build.native ? ([plain, build] as const) : ([build] as const);
  const sandbox = { name, memoryMB, timeoutMs: timeout * 1000, env: await localVariables(settings, flags.env) };
  note(
    `Your handler really runs, up to ${mostCalls(events.length, builds.length + 1, flags.rounds)} times, with this shell's variables and AWS credentials. Ctrl-C stops it.`,
  );
  const signal = stopSignal("Stopping.", "Left at once.");
  const comparison = await compareLocally({
    builds,
    events,
    sandbox,
    node: flags.node,
    rounds: flags.rounds,
    progress,
    signal,
  });
  print(`\n${asText(report(comparison))}`);
  note("\nMeasured on this machine, and the download is only estimated. --remote measures it on Lambda.");
  return comparison;
}

async function onLambda({ it, build, events }: Subject, flags: Flags): Promise<Comparison> {
  const { Throwaways } = await import("../../compare/throwaways.js");
  const { compareOnLambda, WARM_CALLS } = await import("../../compare/remote.js");
  const { region, bucket, memory = DEFAULT_MEMORY_MB, timeout = DEFAULT_TIMEOUT_S } = it.settings;
  // Not the `role` setting, which may be that of production.
  const { role } = flags;
  const env = variablesForLambda(it.settings, flags);
  const settings = { build, region, role, bucket, env, defaults: { memory, timeout: Math.ceil(timeout) } };
  const throwaways = new Throwaways(flags.package ? [flags.package] : PACKAGINGS, settings, progress);
  const { rounds = REMOTE_ROUNDS } = flags;

  note(listed(`This creates${region ? `, in ${region}` : ""}:`, throwaways.plan));
  note(
    `Your handler really runs, ${rounds * (events.length + WARM_CALLS)} times in each function${role ? `, with the role ${role}` : ""}. AWS bills for that. The rest is then removed.`,
  );
  if (Object.keys(env).length > 0)
    note(`They get these variables of the project's, with their values: ${Object.keys(env).join(", ")}.`);
  if (!flags.yes) await requireYes("Go ahead?", "Nothing was created");

  const signal = stopSignal(
    "Stopping, and removing what was made. Press Ctrl-C again to leave at once.",
    listed("Left at once. These may still be there:", throwaways.plan),
  );
  try {
    const comparison = await compareOnLambda({ settings, events, rounds, throwaways, progress, signal });
    print(`\n${asText(report(comparison))}\n`);
    return comparison;
  } finally {
    const { stuck, shared } = await throwaways.remove();
    if (shared.length > 0) note(listed("Left in place, as other functions may share them:", shared));
    if (stuck.length > 0) progress.warn(listed("Could not be removed:", stuck));
    else note("Everything else that was made has been removed.");
  }
}
