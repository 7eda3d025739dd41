// The same program as the executable's, for this machine's own Bun. It builds in a blink.

import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import { scratchFolder } from "../../scratch.js";
import { hostBun } from "../bun-release.js";
import { copyInto } from "../dependencies/task-files.js";
import type { ProgramOptions, Progress } from "../options.js";
import { BUN_FLAGS, runCompiler } from "./run-compiler.js";

export interface LocalBundle extends Disposable {
  readonly command: readonly string[];
  /** Its task root. */
  readonly cwd: string;
  /** The files and folders on which it depends. */
  readonly sources: readonly string[];
}

/** With `inspect`, Bun's flag for its inspector, the user's modules run as they are, so that breakpoints find them. */
export async function localBundle(options: ProgramOptions, progress: Progress, inspect?: string): Promise<LocalBundle> {
  const scratch = scratchFolder("task");
  try {
    const task = {
      options: { ...options, package: undefined, unbundled: inspect !== undefined },
      target: undefined,
      scratch: scratch.path,
    };
    const { code, files, sources } = await runCompiler(task, progress);
    copyInto(scratch.path, new Map(files));
    const tsconfig = existsSync("tsconfig.json") ? [`--tsconfig-override=${resolve("tsconfig.json")}`] : [];
    const command = [
      await hostBun(options.bun, progress),
      ...BUN_FLAGS,
      ...(inspect ? [inspect, ...tsconfig] : []),
      join(scratch.path, code[0] as string),
    ];
    return { command, cwd: scratch.path, sources, [Symbol.dispose]: scratch[Symbol.dispose] };
  } catch (error) {
    scratch[Symbol.dispose]();
    throw error;
  }
}
