// Lays packages out as a node_modules folder, whatever layout they were installed in.

import { mkdtempSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { UserError } from "../../user-error.js";
import { elfArchitecture } from "../executable/elf.js";
import type { Architecture } from "../options.js";
import type { Dependency, Destination } from "./dependencies.js";
import { filesOf, type Installed, isCode, readManifest } from "./installed.js";
import { BUN_STAND_INS, installedSpecifier, manifestForNode, renameStandIns } from "./node-entries.js";
import type { TaskFiles } from "./task-files.js";

type Graph = ReadonlyMap<string, readonly Dependency[]>;

/** `roots` get the top level. Files that had to be changed are written under `scratch`. */
export function placePackages(
  roots: readonly Installed[],
  graph: Graph,
  destination: Destination,
  scratch: string,
): TaskFiles {
  const files: TaskFiles = new Map();
  let edits: string | undefined;
  const edited = (content: string): string => {
    edits ??= mkdtempSync(join(scratch, ".edits-"));
    writeFileSync(join(edits, String(files.size)), content);
    return join(edits, String(files.size));
  };
  /** From a folder in the task root to the package there. */
  const placed = new Map<string, string>();
  const queue = roots.map((root) => ({ ...root, isOptional: false, parent: "" }));

  // Breadth first, so that the nearest packages get the top level.
  for (const { parent, ...dependency } of queue) {
    const { name, folder } = dependency;
    const visible = visibleFrom(parent, name).find((place) => placed.has(place));
    if (visible && placed.get(visible) === folder) continue;
    const place = `${visible ? parent : ""}node_modules/${name}/`;
    placed.set(place, folder);
    const dependencies = graph.get(folder) ?? [];
    for (const file of forTarget(dependency, destination)) {
      const content = changedContent(dependency, file, dependencies);
      files.set(place + file, content === undefined ? join(folder, file) : edited(content));
    }
    queue.push(...dependencies.map((inner) => ({ ...inner, parent: place })));
  }
  return files;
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
  const changed = renameStandIns(source, (imported) => {
    const real = replaced.find((dependency) => dependency.name === imported);
    return real ? installedSpecifier(real.name, real.folder) : imported;
  });
  return changed === source ? undefined : changed;
}

/** Drops other platforms' addons, and fails if none is left. */
function forTarget({ name, folder, isOptional }: Dependency, { architecture, progress }: Destination): string[] {
  const files = filesOf(folder);
  const addons = files.filter((file) => file.endsWith(".node"));
  if (addons.length === 0 && files.includes("binding.gyp") && !isOptional && !readManifest(folder).optionalDependencies)
    progress.warn(`${name} has native code that has not been compiled. Let its install script run, then build again`);
  const isForeign = (file: string, to: Architecture): boolean =>
    elfArchitecture(readFileSync(join(folder, file))) !== to;
  const foreign = architecture ? addons.filter((file) => isForeign(file, architecture)) : [];
  if (addons.length > 0 && foreign.length === addons.length && !isOptional) {
    throw new UserError(
      `${name} has no native addon for Linux on ${architecture}. Install it on such a machine and build there, or choose another --target`,
    );
  }
  return files.filter((file) => !foreign.includes(file));
}
