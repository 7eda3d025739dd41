// Runs the bundler in a process of its own: on the function's Bun, beside other builds, and with
// no memory of a package that was missing a moment ago.

// biome-ignore lint/style/noRestrictedImports: It reads Bun, and nothing of the project.
import { readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { cachedFile } from "../../cache.js";
import { PACKAGE_ROOT } from "../../package-root.js";
import { UserError } from "../../user-error.js";
import { compilesHollow, hostBun, nativeCompiler, targetBun } from "../bun-release.js";
import type { GroupName } from "../executable/groups.js";
import { hollowBun } from "../executable/hollow.js";
import { architectureOf, type ProgramOptions, type Progress, type Target } from "../options.js";
import type { Input } from "../reuse/disk.js";

export interface CompilerTask {
  readonly options: ProgramOptions;
  /** `local` is this machine's own Bun. */
  readonly target: Target | "local";
  /** An empty folder, for the code. */
  readonly scratch: string;
  /** The last build's folder, whose files are not included in this one. */
  readonly outdir?: string | undefined;
}

export interface Compiled {
  /** The file to start, in the scratch folder. */
  readonly code: string;
  /** What ships beside it: a path in the task root, and the file that goes there. */
  readonly files: readonly (readonly [string, string])[];
  /** The files and folders on which the result depends. */
  readonly sources: readonly string[];
  /** Lines for the user, on where its packages went. */
  readonly notes: readonly string[];
  readonly groups: readonly GroupName[];
  /** Whether the executable has scripts that are still to be activated. */
  readonly needsScriptActivation: boolean;
  /** The entry's, as far as its text shows them. */
  readonly exports: readonly string[];
  /** All that the result depends on, beside its options. Undefined if that cannot be known. */
  readonly inputs?: readonly Input[] | undefined;
}

export interface CompilerInput extends CompilerTask {
  readonly executablePath: string | undefined;
}

export type CompilerMessage =
  | { readonly say: "step" | "warn"; readonly text: string }
  | { readonly result: Compiled }
  | { readonly problem: string };

/** A function must not depend on stray files or on installs at run time, and neither must its build. */
export const BUN_FLAGS = [
  "--no-install",
  "--no-env-file",
  `--config=${join(PACKAGE_ROOT, "src/tools/no-settings.toml")}`,
];

/** The engine would compile `return f()` to a jump, which drops the caller from stack traces. */
export const KEEPS_CALLERS = { BUN_JSC_useTailCalls: "0" };

export async function runCompiler(task: CompilerTask, progress: Progress): Promise<Compiled> {
  const { options, target } = task;
  const isNative = options.native && target !== "local" && target !== "node";
  const bun = isNative
    ? await nativeCompiler(options.bun, architectureOf(target), progress)
    : [await hostBun(options.bun, progress)];
  const executablePath =
    target !== "local" && target !== "node" && !isNative
      ? await bunToCompileInto(options, target, progress)
      : undefined;
  const input: CompilerInput = { ...task, executablePath };
  const child = Bun.spawn([...bun, ...BUN_FLAGS, join(import.meta.dir, "compiler-main.ts")], {
    stdin: Buffer.from(JSON.stringify(input)),
    // These would decide how JSX is compiled, and where packages are found.
    env: {
      ...process.env,
      ...KEEPS_CALLERS,
      NODE_ENV: "production",
      BUN_ENV: undefined,
      NODE_PATH: undefined,
      BUN_OPTIONS: undefined,
    },
  });
  let partial = "";
  for await (const text of child.stdout.pipeThrough(new TextDecoderStream())) {
    const lines = (partial + text).split("\n");
    partial = lines.pop() as string;
    // A macro may print too.
    for (const line of lines.filter((line) => line.startsWith(MESSAGE_MARK))) {
      const message: CompilerMessage = JSON.parse(line.slice(MESSAGE_MARK.length));
      if ("result" in message) return message.result;
      if ("problem" in message) throw new UserError(message.problem);
      progress[message.say](message.text);
    }
  }
  throw new UserError(`Bun's bundler stopped with ${child.signalCode ?? `the exit code ${await child.exited}`}`);
}

async function bunToCompileInto(options: ProgramOptions, target: Target, progress: Progress): Promise<string> {
  const whole = await targetBun(options.bun, architectureOf(target), progress);
  const version = options.bun ?? Bun.version;
  if (!compilesHollow(options)) return whole;
  const write = (folder: string): Promise<unknown> => Bun.write(join(folder, "bun"), hollowBun(readFileSync(whole)));
  return cachedFile(`hollow-2-${target}-${version}-${statSync(whole).size}`, "bun", write);
}

export const MESSAGE_MARK = "bunstrap:";
