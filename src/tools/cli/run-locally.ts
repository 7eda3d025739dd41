// Sets a function up to run on this machine, for `invoke` and `dev`.

import type { LocalCode } from "../dev/local-code.js";
import type { LocalFunction } from "../emulator/local-function.js";
import type { ProjectFlags, ProjectFunction } from "../project/functions.js";
import { DEFAULT_MEMORY_MB, DEFAULT_TIMEOUT_S } from "../project/setting-table.js";
import { UserError } from "../user-error.js";
import { labelled, progressOf } from "./side-by-side.js";
import { note, paint, printLog } from "./terminal.js";

export interface LocalFlags extends ProjectFlags {
  readonly inspect?: number | true;
}

export interface Local extends AsyncDisposable {
  readonly code: LocalCode;
  readonly running: LocalFunction;
}

export interface Place {
  /** Among the functions that run side by side, each of which needs a port for its inspector. */
  readonly index: number;
  readonly showsKey: boolean;
  readonly waitsForDebugger: boolean;
}

const INSPECTOR_PORT = 6499;

export async function runLocally(
  it: ProjectFunction,
  flags: LocalFlags,
  entry: string | undefined,
  place: Place,
): Promise<Local> {
  // Other commands should not wait for these to load.
  const { LocalCode } = await import("../dev/local-code.js");
  const { LocalFunction } = await import("../emulator/local-function.js");
  const { settings } = it;
  if (entry && flags.command) throw new UserError("--command runs in place of an entry. Give only one of them");
  const command = entry ? undefined : settings.command;
  if (command && flags.inspect) throw new UserError("--inspect debugs an entry, and not a --command. Leave one out");
  const inspect = flags.inspect === undefined ? undefined : inspectorFlag(it, flags.inspect, place);
  const code = new LocalCode({ settings, flagVariables: flags.env, command, inspect, progress: progressOf(it) });
  const running = new LocalFunction({
    name: settings.name || it.key !== undefined || flags.stage ? it.name : "function",
    timeoutMs: (settings.timeout ?? DEFAULT_TIMEOUT_S) * 1000,
    memoryMB: settings.memory ?? DEFAULT_MEMORY_MB,
    isDebugged: inspect !== undefined,
    code: () => code.get(),
    onLog: (line) => printLog(line, place.showsKey ? paint("cyan", labelled(it, "")) : ""),
  });
  return { code, running, [Symbol.asyncDispose]: () => running[Symbol.asyncDispose]() };
}

function inspectorFlag(it: ProjectFunction, given: number | true, { index, waitsForDebugger }: Place): string {
  const port = (given === true ? INSPECTOR_PORT : given) + index;
  try {
    if (!(port > 0)) throw new RangeError();
    Bun.listen({ hostname: "127.0.0.1", port, socket: { data() {} } }).stop();
  } catch {
    throw new UserError(`The inspector cannot listen on port ${port}. Choose another with --inspect=PORT`);
  }
  // The same address after each reload, so that an editor's recipe can name it.
  const address = `127.0.0.1:${port}/bunstrap`;
  note(labelled(it, `${waitsForDebugger ? "Waiting for a debugger at" : "A debugger can attach at"} ws://${address}`));
  return `--inspect${waitsForDebugger ? "-wait" : ""}=${address}`;
}
