// Lays packages out as a node_modules folder, whatever layout they were installed in.

import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { UserError } from "../../user-error.js";
import { withSlashes } from "../folders.js";
import { filesForTarget } from "./addons.js";
import { BUN_STAND_INS, installedSpecifier, manifestForNode, renameStandIns } from "./bun-overrides.js";
import { codeTextsOf, filesOf, type Installed, isCode, readManifest, remembered } from "./installed.js";
import { prunedRootOf } from "./pruned.js";
import type { TaskFiles } from "./task-files.js";
import type { Destination, Walked } from "./walk-packages.js";

/** A package at the top of a node_modules. */
export interface Root extends Installed {
  /** The folder in the task root that holds that node_modules, with a slash at its end. Default: the task root. */
  readonly home?: string | undefined;
}

export interface Placed {
  readonly files: TaskFiles;
  /** From a path in the task root to the installed file, where what ships is a changed copy of it. */
  readonly originals: ReadonlyMap<string, string>;
}

/** Documents, and what a package's makers test and publish it with. */
const NEVER_READ =
  /^(?!licen[cs]e|notice)[^/]*\.(md|markdown)$|^(tests?|__tests__|docs?|examples?|bench(marks?)?|coverage|\.github)\/|\.tsbuildinfo$/i;

const MAX_NESTING = 32;

/** `roots` get the top level. Files that had to be changed are written under `scratch`. */
export function placePackages(
  roots: readonly Root[],
  { graph, reached }: Walked,
  destination: Destination,
  scratch: string,
): Placed {
  const files: TaskFiles = new Map();
  const originals = new Map<string, string>();
  /** From a folder in the task root to the package there. */
  const placed = new Map<string, string>();
  const queue = roots.map((root) => ({ ...root, isOptional: false, home: root.home ?? "", parent: root.home ?? "" }));

  // Breadth first, so that the nearest packages get the top level.
  for (const { parent, home, ...dependency } of queue) {
    const { name, folder } = dependency;
    const visible = visibleFrom(parent, name).find((place) => placed.has(place));
    if (visible && placed.get(visible) === folder) continue;
    const place = `${visible ? parent : home}node_modules/${name}/`;
    if (place.split("node_modules/").length > MAX_NESTING)
      throw new UserError(
        `Versions of ${name} depend on each other in a circle, which no node_modules can hold. Install one version of it`,
      );
    placed.set(place, folder);
    const dependencies = graph.get(folder) ?? [];
    for (const file of filesForTarget(dependency, destination).filter(mayBeRead(folder, reached))) {
      const content = changedContent(dependency, file, dependencies);
      files.set(
        place + file,
        content === undefined ? join(folder, file) : writeCopy(join(scratch, ".changed", place + file), content),
      );
      if (content !== undefined) originals.set(place + file, join(folder, file));
    }
    queue.push(...dependencies.map((inner) => ({ ...inner, home, parent: place })));
  }
  return { files, originals };
}

/** A package's documents and tests stay behind, unless something imports or names them, or their folder. */
function mayBeRead(folder: string, reached: ReadonlySet<string>): (file: string) => boolean {
  const { main, exports, imports } = readManifest(folder);
  const manifest = JSON.stringify([main, exports, imports]);
  const isNamed = remembered((name) => {
    // A path starts after a quote, or after a `}` as in `${__dirname}/docs`.
    const mention = new RegExp(`["'\`}](\\.{0,2}/)*(\\*|${RegExp.escape(name)})["'\`/]`);
    const isImported = filesOf(folder).some((file) => file.split("/")[0] === name && reached.has(join(folder, file)));
    return (
      isImported ||
      mention.test(manifest) ||
      codeTextsOf(folder).some((text) => text.includes(name) && mention.test(text))
    );
  });
  return (file) =>
    prunedRootOf(folder) !== undefined || !NEVER_READ.test(file) || isNamed(file.split("/")[0] as string);
}

/** Where a file of one of the `roots` lies in the task root. */
export function placeAtTop({ name, folder, home = "" }: Root, file: string): string {
  return `${home}node_modules/${name}/${withSlashes(relative(folder, file))}`;
}

function writeCopy(path: string, content: string): string {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, content);
  return path;
}

/** The places where a package in `parent` would look for `name`, nearest first. */
function visibleFrom(parent: string, name: string): string[] {
  const outer = parent.slice(0, Math.max(parent.lastIndexOf("node_modules/"), 0));
  return [`${parent}node_modules/${name}/`, ...(parent ? visibleFrom(outer, name) : [])];
}

/** The changes that make Bun load what Node would. */
function changedContent(
  { name, folder }: Installed,
  file: string,
  dependencies: readonly Installed[],
): string | undefined {
  if (file === "package.json") {
    const manifest = manifestForNode(folder, name);
    return manifest && JSON.stringify(manifest, null, 2);
  }
  const replaced = dependencies.filter((dependency) => BUN_STAND_INS.includes(dependency.name));
  if (replaced.length === 0 || !isCode(file)) return undefined;
  const source = readFileSync(join(folder, file), "utf8");
  const changed = renameStandIns(source, file, (imported) => {
    const real = replaced.find((dependency) => dependency.name === imported);
    return real ? installedSpecifier(real.name, real.folder) : imported;
  });
  return changed === source ? undefined : changed;
}
