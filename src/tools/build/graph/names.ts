// Follows a name through the modules that pass it on.

import { attempt } from "../../../runtime/errors.js";
import { type Edge, edgeOf, type Graph, type Module, reachable, targetsOf } from "./graph.js";
import { isPartOfRuntime } from "./installation.js";

/** Ends a circle of modules that pass a name on to each other. */
const LONGEST_CHAIN = 64;

type Modules = Pick<Graph, "moduleAt">;

const byGraph = new WeakMap<object, Map<Module, Module[]>>();

/** The module, and all that it passes on whole. */
function withStars(module: Module, { moduleAt }: Modules): Module[] {
  // A package's index may pass on hundreds of modules, and is asked for each name.
  const known = byGraph.get(moduleAt) ?? new Map<Module, Module[]>();
  const all = known.get(module) ?? [...reachable([module], ({ stars }) => targetsOf(stars).map(moduleAt))];
  byGraph.set(moduleAt, known.set(module, all));
  return all;
}

/** As far as the text shows them. CommonJS may have more. */
export function exportedNames(module: Module, graph: Modules): Set<string> {
  const ofRuntime = ({ specifier }: Edge): string[] =>
    isPartOfRuntime(specifier) ? attempt(() => Object.keys(require(specifier)), []) : [];
  const passedOn = withStars(module, graph).flatMap(({ facts, stars }) => [
    ...facts.exports,
    ...stars.flatMap(ofRuntime),
  ]);
  return new Set([...module.facts.exports, ...passedOn.filter((name) => name !== "default")]);
}

/** Whether it has names that only show when it runs. */
export function hasOpenExports(module: Module, graph: Modules): boolean {
  return withStars(module, graph).some(({ isEsModule, stars }) => !isEsModule || stars.some(({ target }) => !target));
}

/**
 * The module that declares an export, and its name there. `open` if it may come from where the text does not show.
 * Undefined if there is no such value, as for a type, which TypeScript imports and passes on as it does a value.
 */
export function originOf(
  name: string,
  module: Module,
  graph: Modules,
  depth = 0,
): { module: Module; name: string } | "open" | undefined {
  const source = withStars(module, graph).find(({ facts }) => facts.exports.includes(name));
  if (!source) return hasOpenExports(module, graph) ? "open" : undefined;
  const [, specifier, original] = source.facts.passedOn.find(([exported]) => exported === name) ?? [];
  if (specifier === undefined || original === undefined) return { module: source, name };
  const target = edgeOf(source, { specifier, kind: "static" })?.target;
  return target && depth < LONGEST_CHAIN ? originOf(original, graph.moduleAt(target), graph, depth + 1) : "open";
}

/** If a name reaches the module through two of its `export *`: those on the way that pass on a name of CommonJS. */
export function passersOfCommonJs(module: Module, graph: Modules): Module[] {
  const names = targetsOf(module.stars)
    .flatMap((star) => [...exportedNames(graph.moduleAt(star), graph)])
    .filter((name) => name !== "default");
  if (new Set(names).size === names.length) return [];
  const sourcesOf = (it: Module): Module[] =>
    it.facts.passedOn
      .flatMap(([, specifier]) => edgeOf(it, { specifier, kind: "static" })?.target ?? [])
      .map(graph.moduleAt);
  const onTheWay = reachable([module], (it) => [...targetsOf(it.stars).map(graph.moduleAt), ...sourcesOf(it)]);
  return [...onTheWay].filter((it) => sourcesOf(it).some(({ isEsModule }) => !isEsModule));
}
