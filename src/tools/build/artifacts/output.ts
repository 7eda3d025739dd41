// Writes a build into its folder, and removes what the last one left there.

import { chmodSync, existsSync, mkdirSync, readFileSync, rmdirSync, rmSync, statSync, writeFileSync } from "node:fs";
import { rename } from "node:fs/promises";
import { dirname, join } from "node:path";
import { attempt } from "../../../runtime/errors.js";
import { UserError } from "../../user-error.js";
import { isInside } from "../folders.js";
import { type BuildOptions, SHIPPED_LIST, usesSharedBun } from "../options.js";
import { ARCHIVES, type Packaged } from "./archives.js";
import { bunOfCodeFile } from "./local-command.js";
import type { ZipEntry } from "./zip.js";

export interface ShippedFile extends ZipEntry {
  readonly source: string;
}

export interface Output {
  readonly code: ZipEntry;
  readonly files: readonly ShippedFile[];
  /** The user's files that went into it. */
  readonly sources: readonly string[];
  readonly packaged: Packaged;
}

export async function writeOutput({ code, files, sources, packaged }: Output, options: BuildOptions): Promise<void> {
  const { outdir } = options;
  const copies = files.filter(({ name, source }) => join(outdir, name) !== source);
  const own = new Set(sources);
  const taken = [code, ...copies].find(({ name }) => own.has(join(outdir, name)));
  if (taken) throw overwriting(taken);

  const lastBuildWasShared = bunOfCodeFile(join(outdir, "bootstrap")) !== undefined;
  mkdirSync(outdir, { recursive: true });
  await replaceShippedFiles(outdir, files, copies);
  const archives = ARCHIVES.flatMap((name) => {
    const content = packaged.archives[name];
    // An archive from an earlier build would no longer match the code beside it.
    if (!content && isStale(name, options, lastBuildWasShared)) rmSync(join(outdir, name), { force: true });
    return content ? { name, content, executable: false } : [];
  });
  await Promise.all([code, ...archives].map((file) => replaceFile(outdir, file)));
}

const overwriting = ({ name }: ZipEntry): UserError =>
  new UserError(`The build would overwrite your own ${name}. Choose another --outdir`);

/** Whether an archive that this build did not write no longer belongs in its folder. */
function isStale(name: (typeof ARCHIVES)[number], options: BuildOptions, lastBuildWasShared: boolean): boolean {
  const isLayerBuild = !options.entry;
  if (name !== "layer.zip") return !isLayerBuild;
  // Beside a single executable, it may be from a `--layer` build that the user still wants.
  return isLayerBuild || usesSharedBun(options) || lastBuildWasShared;
}

async function replaceShippedFiles(
  outdir: string,
  files: readonly ShippedFile[],
  copies: readonly ShippedFile[],
): Promise<void> {
  const list = join(outdir, SHIPPED_LIST);
  const earlier = new Set(existsSync(list) ? readFileSync(list, "utf8").split("\n").filter(Boolean) : []);
  const isInstalled = ({ name, content }: ZipEntry): boolean =>
    name.startsWith("node_modules/") &&
    !earlier.has(name) &&
    existsSync(join(outdir, name)) &&
    !holds(join(outdir, name), content);
  const installed = existsSync(join(outdir, "package.json")) && copies.find(isInstalled);
  if (installed) throw overwriting(installed);

  const sources = new Set(files.map(({ source }) => source));
  const paths = [...earlier].map((name) => join(outdir, name));
  for (const path of [...paths.filter((it) => isInside(outdir, it) && !sources.has(it)), list]) {
    rmSync(path, { force: true });
    // Only an empty folder can be removed.
    for (let folder = dirname(path); folder !== outdir; folder = dirname(folder))
      attempt(() => rmdirSync(folder), undefined);
  }
  const added = copies.map(({ name }) => name).filter((name) => !existsSync(join(outdir, name)));
  for (const file of copies) await replaceFile(outdir, file);
  if (added.length > 0) writeFileSync(list, added.join("\n"));
}

function holds(path: string, content: Uint8Array): boolean {
  return statSync(path, { throwIfNoEntry: false })?.size === content.length && readFileSync(path).equals(content);
}

/** By way of another name, so that a failed build leaves the last one whole, even while it runs. */
async function replaceFile(outdir: string, { name, content, executable }: ZipEntry): Promise<void> {
  const path = join(outdir, name);
  // Another tool may zip this folder, and Lambda reads it as another user.
  const mode = executable ? 0o755 : 0o644;
  if (!holds(path, content)) {
    const temporary = `${path}.${process.pid}.tmp`;
    await Bun.write(temporary, content);
    chmodSync(temporary, mode);
    await rename(temporary, path);
  } else chmodSync(path, mode);
}
