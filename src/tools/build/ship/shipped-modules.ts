// The modules among the shipped files that a function may load. They are compiled too.

import { posix } from "node:path";
import type { Edge, Graph, Module } from "../graph/graph.js";
import { placeBeside } from "../graph/included-code.js";
import { isPartOfRuntime } from "../graph/installation.js";
import { prunedRootOf } from "../packages/pruned.js";
import { isPath } from "../packages/resolution.js";
import { isCode } from "../scan/facts.js";
import type { Layout } from "./layout.js";

export interface ShippedModule {
  /** Its path in the task root. */
  readonly name: string;
  readonly module: Module;
  /** The path in the task root that an import leads to. Undefined for a part of Node, and for what is not shipped. */
  nameOf(edge: Edge | undefined): string | undefined;
}

/** A computed path that more files match, as a folder of locales does, loads few of them. Those stay plain files. */
const MAX_MATCHES = 24;

/** `entries` are the files at which the function enters what is shipped. The result is about in the order of loading. */
export function shippedModules(graph: Graph, layout: Layout, entries: readonly string[]): ShippedModule[] {
  const { included, shipped, fileAt } = graph;
  const files = new Map([
    ...included,
    ...[...shipped.keys()].map((file) => [layout.nameOf(file) ?? "", file] as const),
  ]);
  const matching = (prefix: string | undefined, name: string): string[] => {
    const start = posix.join(posix.dirname(name), `${prefix}x`).slice(0, -1);
    const matches = prefix ? [...files.keys()].filter((it) => it.startsWith(start) && /\.[cm]?js$/.test(it)) : [];
    return matches.length <= MAX_MATCHES ? matches : [];
  };
  // Included code that imports neither a package nor a part of Node may be for a browser.
  const isForServer = (file: string): boolean =>
    fileAt(file).edges.some((edge) => edge.package || isPartOfRuntime(edge.specifier));
  const starts = [...entries, ...[...included.values()].filter((file) => isCode(file) && isForServer(file))];

  const modules = new Map<string, ShippedModule>();
  // Depth first, with a stack of its own, as a chain of imports can be thousands long.
  const stack = starts.flatMap((file) => layout.nameOf(file) ?? []).reverse();
  while (stack.length > 0) {
    const name = stack.pop() as string;
    const path = files.get(name);
    if (!path || modules.has(name) || !isCode(name)) continue;
    const module = fileAt(path);
    const nameOf = (edge: Edge | undefined): string | undefined => {
      const beside = edge?.target && isPath(edge.specifier) ? placeBeside(name, path, edge.target) : "";
      return included.has(beside) && included.get(beside) === edge?.target ? beside : layout.nameOf(edge?.target);
    };
    modules.set(name, { name, module, nameOf });
    const computed = prunedRootOf(path) ? [] : module.facts.signs.flatMap(({ prefix }) => matching(prefix, name));
    stack.push(...[...module.edges.flatMap((edge) => nameOf(edge) ?? []), ...computed].reverse());
  }
  return [...modules.values()];
}
