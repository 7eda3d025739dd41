// Included files are not bundled, so whatever they import must be shipped with them.

import { dirname, join, relative } from "node:path";
import { isInside, withSlashes } from "../folders.js";
import { packageFolder } from "../packages/installed.js";
import { isPath } from "../packages/resolution.js";
import { isCode } from "../scan/facts.js";
import type { Edge } from "./graph.js";
import type { Installation } from "./installation.js";

export interface IncludedCode {
  /** The included files, and those that they import by a relative path. */
  readonly files: ReadonlyMap<string, string>;
  /** Their imports of packages. */
  readonly edges: readonly Edge[];
}

/** `output` is a framework's folder, which has all that its files need. What it lacks is not looked for further up. */
export function followIncluded(
  included: ReadonlyMap<string, string>,
  installation: Installation,
  output: string | undefined,
): IncludedCode {
  const files = new Map(included);
  const edges: Edge[] = [];
  // A Map's iterator visits what is added on the way.
  for (const [name, importer] of files) {
    if (!isCode(name) || packageFolder(`/${name}`)) continue;
    const isComplete = output !== undefined && isInside(output, importer);
    for (const edge of installation.moduleAt(importer).edges) {
      if (!edge.target || (isComplete && !isInside(output, edge.target))) continue;
      const place = placeBeside(name, importer, edge.target);
      // A framework may lead into its own node_modules by a path.
      if (edge.package && (isComplete || !isPath(edge.specifier))) edges.push(edge);
      else if (isPath(edge.specifier) && !isComplete && !place.startsWith("../") && !files.has(place))
        files.set(place, edge.target);
    }
  }
  return { files, edges };
}

/** Where `target` lies in the task root, if it keeps its way from `importer`, which lies at `name`. */
export function placeBeside(name: string, importer: string, target: string): string {
  return withSlashes(join(dirname(name), relative(dirname(importer), target)));
}
