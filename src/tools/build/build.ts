// From an entry file to what Lambda takes: compile, pack, package, write.

import { chmodSync, mkdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { scratchFolder } from "../scratch.js";
import { UserError } from "../user-error.js";
import { ARCHIVES, archive, type Packaged } from "./artifacts/archives.js";
import { bunOfCodeFile } from "./artifacts/local-command.js";
import type { ZipEntry } from "./artifacts/zip.js";
import { type Compiled, runCompiler } from "./compiler/run-compiler.js";
import { activateScripts } from "./executable/activate-scripts.js";
import { sharedCode, sharedExecutable, singleExecutable, warnIfUnprofiled } from "./executable/executable.js";
import { type BuildOptions, type Progress, usesSharedBun } from "./options.js";
import { replaceShippedFiles } from "./ship/task-files.js";

export interface Built extends Packaged {
  /** `bootstrap`, or `index.mjs` for Node. */
  readonly codePath: string;
  readonly hasAddons: boolean;
}

export async function build(options: BuildOptions, progress: Progress): Promise<Built> {
  const { target, outdir } = options;
  using scratch = scratchFolder("build");
  progress.step(`Compiling for ${target}`);
  const bundled = await runCompiler({ options, target, scratch: scratch.path, outdir }, progress);
  for (const line of bundled.notes) progress.note?.(line);
  const compiled = readFileSync(join(scratch.path, bundled.code));
  const executable = target !== "node";
  const code = {
    name: bundled.code,
    executable,
    content: executable ? toExecutable(compiled, bundled, options, progress) : compiled,
  };

  const files = new Map(bundled.files);
  const entries = [code, ...[...files].sort(([a], [b]) => (a < b ? -1 : 1)).map(readEntry)];
  const sources = new Set(bundled.sources);
  const taken = entries.find(({ name }) => sources.has(join(outdir, name)) && files.get(name) !== join(outdir, name));
  if (taken) throw new UserError(`The build would overwrite your own ${taken.name}. Choose another --outdir`);
  const packaged = await archive(entries, options, progress);

  const lastBuildWasShared = bunOfCodeFile(join(outdir, "bootstrap")) !== undefined;
  mkdirSync(outdir, { recursive: true });
  replaceShippedFiles(outdir, files);
  replaceFile(join(outdir, code.name), code.content, executable ? 0o755 : 0o644);
  for (const name of ARCHIVES) {
    const content = packaged.archives[name];
    // An archive from an earlier build would no longer match the code beside it.
    if (content) replaceFile(join(outdir, name), content, 0o644);
    else if (isStale(name, options, lastBuildWasShared)) rmSync(join(outdir, name), { force: true });
  }
  return {
    ...packaged,
    hasAddons: entries.some(({ name }) => name.endsWith(".node")),
    codePath: join(outdir, code.name),
  };
}

function toExecutable(
  compiled: Buffer,
  { groups, needsScriptActivation }: Compiled,
  options: BuildOptions,
  progress: Progress,
): Buffer {
  if (options.native && usesSharedBun(options)) return compiled;
  if (needsScriptActivation) activateScripts(compiled);
  warnIfUnprofiled(compiled, options, progress);
  if (!options.entry) return sharedExecutable(compiled, "zip", options);
  return usesSharedBun(options) ? sharedCode(compiled, groups, options) : singleExecutable(compiled, groups, options);
}

/** Whether an archive that this build did not write no longer belongs in its folder. */
function isStale(name: (typeof ARCHIVES)[number], options: BuildOptions, lastBuildWasShared: boolean): boolean {
  const isLayerBuild = !options.entry;
  if (name !== "layer.zip") return !isLayerBuild;
  // Beside a single executable, it may be from a `--layer` build that the user still wants.
  return isLayerBuild || usesSharedBun(options) || lastBuildWasShared;
}

function readEntry([name, source]: readonly [string, string]): ZipEntry {
  return { name, content: readFileSync(source), executable: (statSync(source).mode & 0o111) !== 0 };
}

/** In one step, so that a failed build leaves the last one whole, even while it runs. */
function replaceFile(path: string, content: Uint8Array, mode: number): void {
  const temporary = `${path}.${process.pid}.tmp`;
  writeFileSync(temporary, content);
  chmodSync(temporary, mode);
  renameSync(temporary, path);
}
