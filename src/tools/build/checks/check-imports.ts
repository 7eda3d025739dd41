// A package may be missing, as in a pruned install, unless loading the function is sure to need it.

import { dirname, relative } from "node:path";
import { isFromLayer } from "../../../runtime/layer-names.js";
import { UserError } from "../../user-error.js";
import { adviceForMissingPackage } from "../bundler/problems.js";
import { type Edge, edgeOf, type Graph, reachable, targetsOf } from "../graph/graph.js";
import { isPartOfRuntime } from "../graph/installation.js";
import { packageOfSpecifier, requires } from "../packages/installed.js";
import { prunedRootOf } from "../packages/pruned.js";
import type { ShippedModule } from "../ship/shipped-modules.js";

export function checkEagerImports({ entry, bundled }: Graph): void {
  const statementsOf = (path: string | undefined): Edge[] =>
    bundled.get(path ?? "")?.edges.filter(({ kind }) => kind === "static") ?? [];
  for (const path of reachable([entry], (it) => targetsOf(statementsOf(it)))) {
    const missing = statementsOf(path).find(({ absence }) => absence === "missing");
    if (path && missing && bundled.get(path)?.remains)
      throw new UserError(`${relative(".", path)}: cannot find "${missing.specifier}". ${adviceForMissingPackage()}`);
  }
}

/** `entrances` are the shipped files that the function loads by itself. */
export function checkInstalled(
  shipped: readonly ShippedModule[],
  entrances: readonly string[],
  fromLayer: readonly string[],
): void {
  const byPath = new Map(shipped.map((it) => [it.module.path, it]));
  const loaded = new Set(entrances);
  for (const path of loaded) {
    const found = byPath.get(path);
    if (!found || prunedRootOf(path)) continue;
    const { name, module, nameOf } = found;
    for (const imported of module.facts.imports.filter(({ isCertain }) => isCertain)) {
      const [{ specifier }, edge] = [imported, edgeOf(module, imported)];
      const isProvided = isPartOfRuntime(specifier) || isFromLayer(specifier, fromLayer);
      if (edge?.target && nameOf(edge)) loaded.add(edge.target);
      else if (!isProvided && requires(module.package?.folder ?? dirname(path), packageOfSpecifier(specifier) ?? ""))
        throw new UserError(`${name} needs "${specifier}", which is not installed. Install it first`);
    }
  }
}
