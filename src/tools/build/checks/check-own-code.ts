// What the user's own modules do that a bundle cannot. A package that does it is kept out of the bundle.

import { dirname, join, relative, resolve } from "node:path";
import { UserError } from "../../user-error.js";
import type { Output } from "../bundler/recipe.js";
import { filesUnder, isInside, withSlashes } from "../folders.js";
import { type Draft, type Graph, liveSigns, type Module, remaining } from "../graph/graph.js";
import type { ProgramOptions, Progress } from "../options.js";
import { existsSync, statSync } from "../reuse/disk.js";
import { isCode, sourceAt } from "../scan/facts.js";

export interface Subject {
  readonly options: ProgramOptions & { readonly entry: string };
  readonly graph: Graph;
  readonly draft: Draft;
  readonly backEnd: Output;
  /** All that ships, and those of the files that the user has named. */
  readonly files: ReadonlyMap<string, string>;
  readonly named: ReadonlyMap<string, string>;
}

export function checkOwnModule(module: Module, subject: Subject, progress: Progress): void {
  const shown = relative(".", module.path);
  if (module.facts.problem)
    progress.warn(`${shown} is bundled unchecked, as bunstrap's parser cannot read it: ${module.facts.problem}`);
  checkStartedFiles(module, subject, progress);
  if (subject.backEnd.runtime === "node" && usesBun(module))
    throw new UserError(`${shown} uses Bun's own API, which Node lacks. Use Node's instead, or a Bun --target`);
  checkDataFiles(module, subject, progress);
  // A framework's build output is no code of the user's to mend.
  if (!subject.options.server) checkComputedImports(module, subject, progress);
}

function checkStartedFiles(module: Module, { options, files }: Subject, progress: Progress): void {
  const shown = relative(".", module.path);
  for (const { kind, text: file } of remaining(module, module.facts.mentions)) {
    if (
      (kind !== "worker" && kind !== "child") ||
      files.has(withSlashes(join(options.server ? dirname(shown) : "", file)))
    )
      continue;
    const problem = `${shown} starts the ${kind} ${file}, which is not bundled. Ship it: --include ${relative(".", join(dirname(module.path), file))}`;
    if (kind === "child") progress.warn(problem);
    else throw new UserError(problem);
  }
}

/** A module that asks `typeof Bun` is taken to do without. */
function usesBun(module: Module): boolean {
  const kinds = remaining(module, module.facts.mentions).map(({ kind }) => kind);
  const importsBun = remaining(module, module.facts.imports).some(({ specifier }) => /^bun(:|$)/.test(specifier));
  return !kinds.includes("typeof Bun") && (importsBun || kinds.includes("Bun"));
}

/** Warns where a string names a file or folder of the project that is not shipped. */
function checkDataFiles(module: Module, { options, files, draft }: Subject, progress: Progress): void {
  const { path, facts } = module;
  const shown = relative(".", path);
  const isLookUp = (at: number): boolean => facts.imports.some(({ call }) => call && call.start <= at && at < call.end);
  const looksBeside = liveSigns(module).some(
    ({ hazard, start }) => hazard === "reads its own files" && !isLookUp(start),
  );
  const bases = [process.cwd(), ...(looksBeside ? [dirname(path)] : [])];
  const shipped = new Set(files.values());
  const isProvided = (file: string): boolean => shipped.has(file) || (isCode(file) && draft.modules.has(file));
  const paths = remaining(module, facts.mentions).filter(({ kind }) => kind === "path");
  for (const place of new Set(paths.flatMap(({ text }) => bases.map((base) => resolve(base, text))))) {
    if (!isInside(process.cwd(), place) || isInside(place, path) || !existsSync(place) || /node_modules/.test(place))
      continue;
    const inside = statSync(place).isDirectory()
      ? filesUnder(place, (name) => name === "node_modules").map((name) => join(place, name))
      : [place];
    if (inside.length > 0 && !inside.some(isProvided))
      progress.warn(
        `${shown} names ${relative(".", place)}, which is not shipped. If it reads that, add --include ${relative(".", place)}`,
      );
  }
  if (looksBeside && options.include?.length && !options.server && dirname(path) !== dirname(options.entry))
    progress.warn(
      `${shown} looks for files beside itself, but in the bundle __dirname and its kin are the task root. Give an included file's whole path from there`,
    );
}

function checkComputedImports(module: Module, { options, files }: Subject, progress: Progress): void {
  const isDefined = (start: number, end: number): boolean =>
    Object.hasOwn(options.define ?? {}, (module.made ?? sourceAt(module.path)).text.slice(start, end));
  const computed = liveSigns(module).find(({ isPath, start, end }) => isPath && !isDefined(start, end));
  if (!computed) return;
  const problem = `${relative(".", module.path)}:${computed.lines[1]}: the bundler cannot follow an import whose path is computed.`;
  if (files.size > 0) progress.warn(`${problem} It can load an --external package, or an --include by absolute path`);
  else
    throw new UserError(
      `${problem} Write the path out, or ship the files with --include and import them from import.meta.dir`,
    );
}
