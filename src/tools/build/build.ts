// From an entry file to what Lambda takes: compile, check, pack, zip.

import { chmodSync, mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { UserError } from "../user-error.js";
import { checkBundle } from "./bundle/checks.js";
import { compile } from "./bundle/compile.js";
import { inputsOf, isLargeFunction } from "./bundle/inputs.js";
import { architectureOf, type BuildOptions, type Progress } from "./options.js";
import { pack } from "./pack/pack.js";
import { PROFILED_BUN } from "./pack/profile.js";
import { packageFiles } from "./package/packages.js";
import { includedFiles, replaceShippedFiles, type TaskFiles } from "./package/task-files.js";
import { UNZIPPED_LIMIT, type ZipEntry, zip } from "./package/zip.js";

export interface Built {
  /** `bootstrap`, or `index.mjs` for Node. */
  readonly codePath: string;
  readonly zipPath: string | undefined;
  readonly unzippedBytes: number;
  readonly zippedBytes: number | undefined;
}

export async function build(options: BuildOptions, progress: Progress): Promise<Built> {
  const scratch = mkdtempSync(join(tmpdir(), "bunstrap-build-"));
  try {
    return await buildIn(scratch, options, progress);
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

async function buildIn(scratch: string, options: BuildOptions, progress: Progress): Promise<Built> {
  const { entry, target, outdir } = options;
  const files = await taskFiles(options, scratch, progress);

  progress.step(`Compiling for ${target}`);
  const compiled = await compile(options, target, scratch);
  if (entry)
    await checkBundle({ options: { ...options, entry }, metafile: compiled.metafile, files, target }, progress);
  const executable = target !== "node";
  const isLarge = (): boolean => !entry || isLargeFunction(compiled.metafile);
  const code = compiled.files.map(
    ({ name, content }): ZipEntry => ({
      name,
      executable,
      content: executable && options.pack ? packIfPossible(content, isLarge(), progress) : content,
    }),
  );

  const entries = [...code, ...[...files].sort(([a], [b]) => (a < b ? -1 : 1)).map(readEntry)];
  const unzippedBytes = entries.reduce((sum, { content }) => sum + content.length, 0);
  if (unzippedBytes >= UNZIPPED_LIMIT && options.zip) {
    throw new UserError(
      `The function has ${unzippedBytes} bytes, and Lambda takes under ${UNZIPPED_LIMIT}. Ship less, or use --no-zip and a container image`,
    );
  }

  const inputs = inputsOf(compiled.metafile);
  const taken = entries.find(
    ({ name }) => inputs.includes(join(outdir, name)) && files.get(name) !== join(outdir, name),
  );
  if (taken) throw new UserError(`The build would overwrite your own ${taken.name}. Choose another --outdir`);

  const zipPath = join(outdir, entry ? "function.zip" : "layer.zip");
  if (options.zip) progress.step("Zipping");
  const archive = options.zip ? zip(entries, progress) : undefined;

  mkdirSync(outdir, { recursive: true });
  replaceShippedFiles(outdir, files);
  for (const { name, content, executable } of code)
    replaceFile(join(outdir, name), content, executable ? 0o755 : 0o644);
  // A zip from an earlier build would no longer match the code beside it.
  if (archive) replaceFile(zipPath, archive, 0o644);
  else rmSync(zipPath, { force: true });
  return {
    codePath: join(outdir, code[0]?.name ?? ""),
    zipPath: archive && zipPath,
    unzippedBytes,
    zippedBytes: archive?.length,
  };
}

function packIfPossible(executable: Uint8Array, large: boolean, progress: Progress): Uint8Array {
  progress.step("Packing pages");
  const packed = pack(executable, large);
  if (!packed)
    progress.warn(
      `Built unpacked, which starts slower: the page profiles are for Bun ${PROFILED_BUN}, and this is ${Bun.version_with_sha}`,
    );
  return packed ?? executable;
}

async function taskFiles(options: BuildOptions, scratch: string, progress: Progress): Promise<TaskFiles> {
  const { entry, include = [], external = [] } = options;
  const from = entry ? dirname(entry) : process.cwd();
  const packages = await packageFiles(external, {
    from,
    architecture: architectureOf(options.target),
    scratch,
    progress,
  });
  // In a layer, that is where functions look for packages.
  const prefix = entry ? "" : "nodejs/";
  return new Map([
    ...includedFiles(include, entry, options.outdir),
    ...[...packages].map(([name, source]) => [prefix + name, source] as const),
  ]);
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
