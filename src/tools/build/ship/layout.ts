// Lays the shipped packages out as a node_modules folder, whatever layout they were installed in.

import { relative } from "node:path";
import { UserError } from "../../user-error.js";
import { withSlashes } from "../folders.js";
import type { Graph } from "../graph/graph.js";
import type { Dependency } from "../packages/installed.js";

export interface Layout {
  /** From a folder in the task root, with a slash at its end, to the package there. One package may lie in several. */
  readonly places: ReadonlyMap<string, Dependency>;
  /** The path in the task root from which a file is loaded. Undefined if it does not ship. */
  nameOf(file: string | undefined): string | undefined;
}

const MAX_NESTING = 32;

export function layOut({ roots, packages, shipped, included }: Graph): Layout {
  const places = new Map<string, Dependency>();
  const homes = new Map(roots.flatMap(({ folder, home }) => (home === undefined ? [] : [[folder, home]])));
  const queue = roots.map(({ name, folder }) => ({
    name,
    folder,
    isOptional: false,
    home: homes.get(folder) ?? "",
    parent: homes.get(folder) ?? "",
  }));
  const firstPlaces = new Map<string, string>();

  // Breadth first, so that the nearest packages get the top level.
  for (const { parent, home, ...dependency } of queue) {
    const { name, folder } = dependency;
    const visible = visibleFrom(parent, name).find((place) => places.has(place));
    if (visible && places.get(visible)?.folder === folder) continue;
    const usual = `${visible ? parent : home}node_modules/${name}/`;
    // The bundle may import two versions of a package, and reaches the second by its path.
    if (places.has(usual) && firstPlaces.has(folder)) continue;
    const place = places.has(usual) ? `node_modules/.versions/${places.size}/node_modules/${name}/` : usual;
    if (place.split("node_modules/").length > MAX_NESTING)
      throw new UserError(
        `Versions of ${name} depend on each other in a circle, which no node_modules can hold. Install one version of it`,
      );
    places.set(place, dependency);
    if (!firstPlaces.has(folder)) firstPlaces.set(folder, place);
    queue.push(...(packages.get(folder) ?? []).map((inner) => ({ ...inner, home, parent: place })));
  }

  const names = new Map([...included].reverse().map(([name, file]) => [file, name]));
  for (const [file, folder] of shipped) names.set(file, firstPlaces.get(folder) + withSlashes(relative(folder, file)));
  return { places, nameOf: (file) => names.get(file ?? "") };
}

/** The places where a package in `parent` would look for `name`, nearest first. */
function visibleFrom(parent: string, name: string): string[] {
  const outer = parent.slice(0, Math.max(parent.lastIndexOf("node_modules/"), 0));
  return [`${parent}node_modules/${name}/`, ...(parent ? visibleFrom(outer, name) : [])];
}
