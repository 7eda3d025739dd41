// The modules on disk, joined by Node's rules of resolution.

import { isBuiltin } from "node:module";
import { dirname, join } from "node:path";
import { isInside } from "../folders.js";
import {
  findPackage,
  type Installed,
  isDeclaredEsModule,
  isDeclaredPure,
  packageFolder,
  packageName,
  packageOfSpecifier,
  readManifest,
} from "../packages/installed.js";
import { hasStandIn } from "../packages/known.js";
import { type Request, resolveAsBun, resolveAsNode } from "../packages/resolution.js";
import { remembered } from "../remembered.js";
import { factsAt, isCode } from "../scan/facts.js";
import type { Edge, Module } from "./graph.js";

export class Installation {
  readonly #conditions: readonly string[];

  /** `conditions` are those of `exports` that hold beside Node's. */
  constructor(conditions: readonly string[]) {
    this.#conditions = conditions;
  }

  readonly moduleAt = remembered((path): Module => {
    const facts = factsAt(path);
    const edges = facts.imports.map((imported) => this.edge(imported, path));
    return {
      ...{ path, facts, edges, package: packageAt(path), isPure: isDeclaredPure(path) },
      isEsModule: isCode(path) && (isDeclaredEsModule(path) ?? facts.hasModuleSyntax),
      stars: edges.filter((_, index) => facts.imports[index]?.passesOn === "all"),
    };
  });

  edge({ specifier, kind }: Request, importer: string): Edge {
    if (isPartOfRuntime(specifier)) return { specifier, kind };
    const found = resolveAsNode({ specifier, kind }, importer, this.#conditions);
    return edgeTo(
      found ?? (packageFolder(importer) ? undefined : resolveAsBun(specifier, importer)),
      { specifier, kind },
      importer,
    );
  }

  /** The files that the package's name leads to. */
  entriesOf({ name, folder }: Installed): string[] {
    const specifier = readManifest(folder).exports ? (readManifest(folder).name ?? name) : "./";
    return (["require", "static"] as const).flatMap(
      (kind) => this.edge({ specifier, kind }, join(folder, "package.json")).target ?? [],
    );
  }
}

export function isPartOfRuntime(specifier: string): boolean {
  return (isBuiltin(specifier) || /^bun(:|$)/.test(specifier)) && !hasStandIn(specifier);
}

/** As `isPartOfRuntime`, without Bun's own modules. */
export function isPartOfNode(specifier: string): boolean {
  return isBuiltin(specifier) && isPartOfRuntime(specifier);
}

export function packageAt(path: string): Installed | undefined {
  const folder = packageFolder(path);
  return folder ? { name: packageName(path) ?? "", folder } : undefined;
}

/** A package goes by the name in the import, as that may be an alias or a workspace's. `#dep` and paths lead to packages too. */
export function edgeTo(target: string | undefined, { specifier, kind }: Request, importer: string): Edge {
  const name = packageOfSpecifier(specifier);
  const folder = name && findPackage(name, dirname(importer));
  const entered = name && folder && (!target || isInside(folder, target)) ? { name, folder } : packageAt(target ?? "");
  return { specifier, kind, target, package: entered?.folder === packageFolder(importer) ? undefined : entered };
}
