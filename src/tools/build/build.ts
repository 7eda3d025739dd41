// From an entry file to what Lambda takes: compile, pack, package, write.

import { chmodSync, mkdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { scratchFolder } from "../scratch.js";
import { UserError } from "../user-error.js";
import { ARCHIVES, archive, type Packaged } from "./artifacts/archives.js";
import { bunOfCodeFile } from "./artifacts/code-command.js";
import type { ZipEntry } from "./artifacts/zip.js";
import { type Compiled, runCompiler } from "./compiler/run-compiler.js";
import { replaceShippedFiles } from "./dependencies/task-files.js";
import { sharedCode, sharedExecutable, singleExecutable, warnIfUnprofiled } from "./executable/executable.js";
import { activateScripts } from "./executable/scripts.js";
import type { BuildOptions, Progress } from "./options.js";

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
  const code = bundled.code.map((name): ZipEntry => {
    const compiled = readFileSync(join(scratch.path, name));
    const executable = target !== "node";
    return { name, executable, content: executable ? toExecutable(compiled, bundled, options, progress) : compiled };
  });

  const files = new Map(bundled.files);
  const entries = [...code, ...[...files].sort(([a], [b]) => (a < b ? -1 : 1)).map(readEntry)];
  const sources = new Set(bundled.sources);
  const taken = entries.find(({ name }) => sources.has(join(outdir, name)) && files.get(name) !== join(outdir, name));
  if (taken) throw new UserError(`The build would overwrite your own ${taken.name}. Choose another --outdir`);
  const packaged = await archive(entries, options, progress);

  const heldCodeFile = bunOfCodeFile(join(outdir, "bootstrap")) !== undefined;
  mkdirSync(outdir, { recursive: true });
  replaceShippedFiles(outdir, files);
  for (const { name, content, executable } of code)
    replaceFile(join(outdir, name), content, executable ? 0o755 : 0o644);
  for (const name of ARCHIVES) {
    const content = packaged.archives[name];
    // An archive from an earlier build would no longer match the code beside it.
    if (content) replaceFile(join(outdir, name), content, 0o644);
    else if (isStale(name, options, heldCodeFile)) rmSync(join(outdir, name), { force: true });
  }
  return {
    ...packaged,
    hasAddons: entries.some(({ name }) => name.endsWith(".node")),
    codePath: join(outdir, code[0]?.name ?? ""),
  };
}

function toExecutable(
  compiled: Buffer,
  { groups, hasScripts }: Compiled,
  options: BuildOptions,
  progress: Progress,
): Buffer {
  if (hasScripts) activateScripts(compiled);
  warnIfUnprofiled(compiled, options, progress);
  if (!options.entry) return sharedExecutable(compiled, "zip", options);
  return (options.package ?? "single") === "single"
    ? singleExecutable(compiled, groups, options)
    : sharedCode(compiled, groups, options);
}

/** `--layer` leaves a function's archives alone, and a single function leaves the zip of a `--layer` build. */
function isStale(
  name: (typeof ARCHIVES)[number],
  { entry, package: packaging = "single" }: BuildOptions,
  heldCodeFile: boolean,
): boolean {
  return name === "layer.zip" ? !entry || packaging !== "single" || heldCodeFile : Boolean(entry);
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
