// Which names the compiled modules take from each module that they import.

import { type Graph, type Module, needsDoor, targetsOf } from "../graph/graph.js";
import { exportedNames, hasOpenExports } from "../graph/names.js";

/** `linked` are the modules that the engine links. `*` stands for all names. */
export function takenNames(graph: Graph, linked: ReadonlySet<Module>): (path: string) => ReadonlySet<string> {
  const taken = new Map<string, Set<string>>();

  function take(path: string, name: string): void {
    if (taken.get(path)?.has(name)) return;
    taken.set(path, (taken.get(path) ?? new Set<string>()).add(name));
    const module = graph.moduleAt(path);
    if (!linked.has(module) || name === "default" || module.facts.exports.includes(name)) return;
    const stars = targetsOf(module.stars).map(graph.moduleAt);
    const known = stars.filter((star) => name === "*" || exportedNames(star, graph).has(name));
    // Bun gives a name of CommonJS even where Node's lexer cannot see it.
    const sources = known.length > 0 ? known : stars.filter((star) => hasOpenExports(star, graph)).slice(0, 1);
    for (const source of sources) take(source.path, name);
  }

  for (const module of linked) {
    for (const edge of module.edges.filter(({ kind }) => kind === "static")) {
      const statements = module.facts.imports.filter((it) => it.kind === "static" && it.specifier === edge.specifier);
      // JSX imports its runtime with no statement.
      const names = statements.length > 0 ? statements.flatMap((it) => it.names) : ["*"];
      for (const name of names) if (edge.target) take(edge.target, name);
    }
  }
  if (graph.entry) take(graph.entry, "*");
  for (const module of graph.bundled.values())
    for (const edge of module.edges.filter(({ kind }) => kind === "lazy" || kind === "require"))
      if (edge.target && (needsDoor(module, edge, graph) || linked.has(graph.bundled.get(edge.target) as Module)))
        take(edge.target, "*");
  return (path) => taken.get(path) ?? new Set();
}
