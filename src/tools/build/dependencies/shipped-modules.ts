// The modules among the shipped files that a function may load, and what each of their imports will find.

import { isBuiltin } from "node:module";
import { dirname, join, relative, resolve } from "node:path";
import { isFromLayer } from "../../../runtime/layer-names.js";
import { UserError } from "../../user-error.js";
import { withSlashes } from "../folders.js";
import { isCode, packageFolder, packageOfSpecifier, readManifest, remembered, requires } from "./installed.js";
import { factsOf, type Import, importsOf, isEsModule, unconditionalImports } from "./module-facts.js";
import { type FileTree, resolveAsNode } from "./node-resolution.js";
import type { Placed } from "./place.js";
import { prunedRootOf } from "./pruned.js";
import { resolveInstalled } from "./walk-packages.js";

export interface Link extends Import {
  /** The path in the task root. Undefined for a part of Node, and for what is not shipped. */
  readonly target: string | undefined;
}

export interface ShippedModule {
  /** Its path in the task root. */
  readonly name: string;
  /** The file that ships. */
  readonly source: string;
  /** Where it is installed, which differs from `source` if the build had to change it. */
  readonly original: string;
  readonly isEsModule: boolean;
  readonly links: readonly Link[];
}

/** Stands for the task root while its files still lie elsewhere. */
const ROOT = resolve("/task");
/** A computed path that more files match, as a folder of locales does, loads few of them. Those stay plain files. */
const MAX_MATCHES = 24;

/** `entries` are paths in the task root. The result is in the order of loading. */
export function shippedModules({ files, originals }: Placed, entries: readonly string[]): ShippedModule[] {
  const nameOf = (path: string): string => withSlashes(relative(ROOT, path));
  const originalOf = (name: string): string => originals.get(name) ?? (files.get(name) as string);
  const nameByOriginal = new Map([...files.keys()].map((name) => [originalOf(name), name]));
  const tree: FileTree = {
    file: (path) => (files.has(nameOf(path)) ? path : undefined),
    manifest: remembered((folder) => {
      const path = files.get(nameOf(join(folder, "package.json")));
      return path ? readManifest(dirname(path)) : {};
    }),
  };
  const targetOf = (imported: Import, name: string): string | undefined => {
    if (isBuiltin(imported.specifier)) return undefined;
    const found = resolveAsNode(imported.specifier, join(ROOT, name), imported.kind, tree);
    if (found) return nameOf(found);
    const importer = originalOf(name);
    return packageFolder(importer) ? undefined : nameByOriginal.get(resolveInstalled(imported, importer) ?? "");
  };
  const matching = (prefix: string, name: string): string[] => {
    const start = nameOf(join(ROOT, dirname(name), `${prefix}x`)).slice(0, -1);
    const matches = [...files.keys()].filter((it) => it.startsWith(start) && /\.[cm]?js$/.test(it));
    return matches.length <= MAX_MATCHES ? matches : [];
  };

  const modules = new Map<string, ShippedModule>();
  // Depth first, with a stack of its own, as a chain of imports can be thousands long.
  const stack = entries.toReversed();
  for (let name = stack.pop(); name !== undefined; name = stack.pop()) {
    const source = files.get(name);
    if (!source || modules.has(name) || !isCode(name)) continue;
    // A pruned package is mostly a few large bundles, in which a full parse would take long and find nothing more.
    const { imports, prefixes } = prunedRootOf(originalOf(name))
      ? { imports: importsOf(source), prefixes: [] }
      : factsOf(source);
    const links = imports.map((imported) => ({ ...imported, target: targetOf(imported, name) }));
    modules.set(name, { name, source, original: originalOf(name), isEsModule: isEsModule(originalOf(name)), links });
    const next = [...links.flatMap(({ target }) => target ?? []), ...prefixes.flatMap((it) => matching(it, name))];
    stack.push(...next.reverse());
  }
  return [...modules.values()];
}

/** A declared dependency may be missing, as in a pruned install, unless loading the package is sure to need it. */
export function checkInstalled(
  shipped: readonly ShippedModule[],
  entries: readonly string[],
  fromLayer: readonly string[],
): void {
  const modules = new Map(shipped.map((module) => [module.name, module]));
  const isMissing = ({ specifier, target }: Link, { original }: ShippedModule): boolean =>
    !target &&
    !isBuiltin(specifier) &&
    !isFromLayer(specifier, fromLayer) &&
    !prunedRootOf(original) &&
    requires(packageFolder(original) ?? dirname(original), packageOfSpecifier(specifier) ?? "");
  // Most builds miss nothing, and are spared the parsing below.
  if (!modules.values().some((module) => module.links.some((link) => isMissing(link, module)))) return;
  const loaded = new Set(entries);
  for (const name of loaded) {
    const module = modules.get(name);
    if (!module) continue;
    const certain = unconditionalImports(module.source).map(({ specifier }) => specifier);
    for (const link of module.links.filter(({ specifier }) => certain.includes(specifier))) {
      if (isMissing(link, module))
        throw new UserError(`${module.name} needs "${link.specifier}", which is not installed. Install it first`);
      if (link.target) loaded.add(link.target);
    }
  }
}
