// The function for this machine's own Bun: the same modules as in the executable, without bytecode.

// biome-ignore lint/style/noRestrictedImports: A local build is never kept.
import { cpSync, existsSync } from "node:fs";
import { join, resolve } from "node:path";
import { scratchFolder } from "../../scratch.js";
import { UserError } from "../../user-error.js";
import { hostBun } from "../bun-release.js";
import { bunLoaders } from "../bundler/loaders.js";
import { HOST_TARGET, type ProgramOptions, type Progress } from "../options.js";
import { BUN_FLAGS, KEEPS_CALLERS, runCompiler } from "./run-compiler.js";

export interface LocalBundle extends Disposable {
  readonly command: readonly string[];
  readonly env: Readonly<Record<string, string>>;
  /** Its task root. */
  readonly cwd: string;
  /** The files and folders on which it depends. */
  readonly sources: readonly string[];
}

/** With `inspect`, Bun's flag for its inspector, the user's modules run as they are, so that breakpoints find them. */
export async function localBundle(options: ProgramOptions, progress: Progress, inspect?: string): Promise<LocalBundle> {
  const scratch = scratchFolder("task");
  try {
    if (options.native && inspect) throw new UserError("Native code has no breakpoints. Add --no-native to --inspect");
    const task = {
      options: { ...options, package: undefined, unbundled: inspect !== undefined },
      target: options.native ? HOST_TARGET : ("local" as const),
      scratch: scratch.path,
    };
    const { code, files, sources } = await runCompiler(task, progress);
    for (const [name, source] of files)
      if (source !== join(scratch.path, name)) cpSync(source, join(scratch.path, name), { dereference: true });
    const flags = [...BUN_FLAGS, ...(inspect ? [inspect, ...flagsForUnbundled(options)] : [])];
    const command = [
      ...(options.native ? [] : [await hostBun(options.bun, progress), ...flags]),
      join(scratch.path, code),
    ];
    return { command, env: KEEPS_CALLERS, cwd: scratch.path, sources, [Symbol.dispose]: scratch[Symbol.dispose] };
  } catch (error) {
    scratch[Symbol.dispose]();
    throw error;
  }
}

/** What the bundler would have done, Bun itself must do. */
function flagsForUnbundled({ tsconfig = resolve("tsconfig.json"), define = {}, loader }: ProgramOptions): string[] {
  return [
    ...(existsSync(tsconfig) ? [`--tsconfig-override=${tsconfig}`] : []),
    ...Object.entries(define).map(([name, code]) => `--define=${name}=${code}`),
    ...Object.entries(bunLoaders(loader)).map(([extension, name]) => `--loader=${extension}:${name}`),
  ];
}
