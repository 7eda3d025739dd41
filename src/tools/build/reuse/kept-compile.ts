// Compiles a program, unless an earlier result's inputs all still hold.

import { deserialize, serialize } from "bun:jsc";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { keep, kept } from "../../cache.js";
import { scratchFolder } from "../../scratch.js";
import { type Compiled, type CompilerTask, runCompiler } from "../compiler/run-compiler.js";
import { isInside } from "../folders.js";
import type { Progress } from "../options.js";
import { stillHolds } from "./disk.js";
import { ownVersion } from "./own-version.js";

export interface Program extends Compiled {
  readonly content: Uint8Array;
  /** The contents of those of `files` that the compiler has written, and that are gone by now. */
  readonly written: ReadonlyMap<string, Uint8Array>;
  readonly warnings: readonly string[];
}

export async function compile(task: Omit<CompilerTask, "scratch">, progress: Progress): Promise<Program> {
  const variables = Object.entries(process.env).filter(([name]) => name.startsWith("BUN_"));
  const name = Bun.SHA256.hash(JSON.stringify([task, process.cwd(), variables.sort(), ownVersion()]), "hex");
  const stored = kept(name);
  const earlier: Program | undefined = stored && deserialize(stored);
  if (earlier?.inputs?.every(stillHolds)) {
    progress.step("Unchanged, so taking the last build");
    for (const warning of earlier.warnings) progress.warn(warning);
    return earlier;
  }
  const program = await compileAnew(task, progress);
  if (program.inputs) keep(name, new Uint8Array(serialize(program)));
  return program;
}

async function compileAnew(task: Omit<CompilerTask, "scratch">, progress: Progress): Promise<Program> {
  using scratch = scratchFolder("build");
  const warnings: string[] = [];
  const warn = (text: string): void => {
    warnings.push(text);
    progress.warn(text);
  };
  progress.step(`Compiling for ${task.target}`);
  const compiled = await runCompiler({ ...task, scratch: scratch.path }, { step: progress.step, warn });
  const written = compiled.files.flatMap(([, path]) => (isInside(scratch.path, path) ? path : []));
  return {
    ...compiled,
    warnings,
    content: readFileSync(join(scratch.path, compiled.code)),
    written: new Map(written.map((path) => [path, readFileSync(path)])),
  };
}
