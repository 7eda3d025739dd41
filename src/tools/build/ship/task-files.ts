// The files that ship beside the code, in the task root.

import { basename, dirname, isAbsolute, join, relative, resolve } from "node:path";
import { UserError } from "../../user-error.js";
import { filesUnder, isInside, upFrom, withSlashes } from "../folders.js";
import { SHIPPED_LIST } from "../options.js";
import { existsSync, glob, statSync } from "../reuse/disk.js";

/** From a path in the task root, with forward slashes, to the file that goes there. */
export type TaskFiles = Map<string, string>;

const RESERVED = ["bootstrap", "index.mjs", "function.zip", "layer.zip", "image.tar", "runtime.tar", SHIPPED_LIST];

/**
 * A file keeps its place relative to the entry if it is under the entry's folder, else to the project.
 * With `FROM=TO`, a file goes to TO, and what is in a folder or matches a glob goes under TO.
 */
export function includedFiles(patterns: readonly string[], entry: string | undefined, outdir?: string): TaskFiles {
  const bases = [...(entry ? [dirname(entry)] : []), process.cwd()];
  const files: TaskFiles = new Map();
  for (const pattern of patterns) {
    const [from, to] = sourceAndPlace(pattern);
    for (const source of matchesOf(from, outdir)) {
      const base = bases.find((base) => isInside(base, source)) ?? folderOf(from);
      const name = withSlashes(to === undefined ? relative(base, source) : placeOf(source, from, to));
      if (name.startsWith("../") || isAbsolute(name))
        throw new UserError(`--include ${pattern} would put a file outside the task root. Give a path from there`);
      if (RESERVED.includes(name) || (files.get(name) ?? source) !== source)
        throw new UserError(
          `--include ${pattern} would replace another file named ${name}. Rename or move ${basename(source)}`,
        );
      files.set(name, source);
    }
  }
  return files;
}

/** A name with `=` in it that matches files is meant as it stands. */
export function sourceAndPlace(pattern: string): [from: string, to?: string] {
  const at = pattern.lastIndexOf("=");
  return at < 0 || expand(pattern).length > 0 ? [pattern] : [pattern.slice(0, at), pattern.slice(at + 1)];
}

function matchesOf(pattern: string, outdir: string | undefined): string[] {
  const all = expand(pattern);
  // A glob would also find what earlier builds have shipped, those of the project's other functions too.
  const isOutput = (path: string): boolean =>
    upFrom(dirname(path)).some(
      (at) => at === outdir || (!isInside(at, resolve(pattern)) && existsSync(join(at, SHIPPED_LIST))),
    );
  const matches = all.filter((path) => !isOutput(path));
  if (matches.length > 0) return matches;
  if (all.length > 0)
    throw new UserError(`--include ${pattern} lies in the build's own folder. Choose another --outdir`);
  throw new UserError(`--include ${pattern} matches no file. Paths are relative to ${process.cwd()}`);
}

/** The folder around a file, a folder, or the first wildcard of a glob. */
function folderOf(pattern: string): string {
  return dirname(resolve(existsSync(pattern) ? pattern : pattern.replace(/[*?[{].*/, "x")));
}

function placeOf(source: string, from: string, to: string): string {
  if (resolve(from) === source) return /(^\.?|\/)$/.test(to) ? join(to, basename(source)) : join(to);
  return join(to, relative(existsSync(from) ? resolve(from) : folderOf(from), source));
}

function expand(pattern: string): string[] {
  const path = resolve(pattern);
  if (existsSync(path)) return statSync(path).isDirectory() ? filesUnder(path).map((name) => join(path, name)) : [path];
  return glob(pattern);
}
