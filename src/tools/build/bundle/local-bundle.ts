// The same program as the executable's, for this machine's own Bun. It builds in a blink.

import { mkdtempSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { UserError } from "../../user-error.js";
import type { ProgramOptions, Progress } from "../options.js";

export interface LocalBundle extends Disposable {
  readonly command: readonly string[];
  /** Its task root. */
  readonly cwd: string;
  /** The files and folders on which it depends. */
  readonly sources: readonly string[];
}

export interface BundlerTask {
  readonly options: ProgramOptions & { readonly entry: string };
  readonly taskRoot: string;
  readonly main: string;
}

export interface BundlerReport {
  readonly sources: readonly string[];
  readonly warnings: readonly string[];
  readonly problem?: string;
}

const BUN = [process.execPath, "--no-install", "--no-env-file"];

/** It bundles in a new process, because a process remembers that a package was missing. */
export async function localBundle(options: BundlerTask["options"], progress: Progress): Promise<LocalBundle> {
  const taskRoot = realpathSync(mkdtempSync(join(tmpdir(), "bunstrap-task-")));
  const remove = (): void => rmSync(taskRoot, { recursive: true, force: true });
  const task: BundlerTask = { options, taskRoot, main: "bootstrap.mjs" };
  try {
    const bundler = Bun.spawn([...BUN, join(import.meta.dir, "local-bundler.ts"), JSON.stringify(task)]);
    const { sources, warnings, problem }: BundlerReport = await bundler.stdout.json();
    for (const warning of warnings) progress.warn(warning);
    if (problem) throw new UserError(problem);
    return { command: [...BUN, join(taskRoot, task.main)], cwd: taskRoot, sources, [Symbol.dispose]: remove };
  } catch (error) {
    remove();
    throw error;
  }
}
