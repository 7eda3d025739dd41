// Which ES modules are compiled alone, because the bundler would change what they do.

import { type Edge, type Graph, type Module, targetsOf } from "../graph/graph.js";
import { exportedNames, hasOpenExports, originOf, passersOfCommonJs } from "../graph/names.js";
import type { Import } from "../scan/imports.js";
import { misordered } from "./order.js";
import type { Placement } from "./placement.js";

/** Each gives the module that an import puts at risk. */
type Rule = (edge: Edge, importer: Module, target: Module | undefined, graph: Graph) => Module | false | undefined;

const statementsFor = ({ specifier }: Edge, { facts }: Module): Import[] =>
  facts.imports.filter((it) => it.kind === "static" && it.specifier === specifier);

export const DENIED_EFFECTS = "has effects that its package.json denies";

/** Unused code is not in the graph, so its imports reach the file itself, and the bundler then wraps that in a function. */
export const NEEDS_COPY = "is also imported by code that is never used";
const WRAPPED_EXPORT = /^ +export \* from /m;

const RULES: Readonly<Record<string, Rule>> = {
  // The bundler lifts such an import above all of a chunk's code, such as a tracer's set-up.
  "imports what is outside the bundle": ({ kind, absence }, importer, target, { bundled }) =>
    kind === "static" && (absence === "in a layer" || (target?.isEsModule && !bundled.has(target.path))) && importer,
  // In a chunk, all that comes after it would wait too.
  "awaits as it loads": ({ kind }, _, target) => kind === "static" && target?.remains && target.facts.awaits && target,
  "has functions that use their namespace": (edge, importer, target, graph) => {
    if (!target?.isEsModule || edge.kind === "require") return false;
    // What becomes of a lazy import is not known. A name with a capital is a constructor's.
    const methods =
      edge.kind === "lazy"
        ? [...exportedNames(target, graph)].filter((name) => !/^([A-Z]|default$)/.test(name))
        : statementsFor(edge, importer).flatMap((it) => it.methods ?? []);
    const origins = methods.map((name) => originOf(name, target, graph));
    return origins.some((it) => typeof it === "object" && it.module.facts.exportsUsingThis.includes(it.name)) && target;
  },
  // A package may import a chunk of its own in this way, only for the sake of speed. Such a chunk has exports.
  [DENIED_EFFECTS]: (edge, importer, target) =>
    target?.isPure &&
    !target.remains &&
    statementsFor(edge, importer).some(({ names, passesOn }) => names.length === 0 && !passesOn) &&
    target.facts.effects === "writes" &&
    (!target.package || target.facts.exports.length === 0) &&
    target,
};

/** `isDrafted` says whether the graph's draft was made with `before`, so that its chunks are those of the build. */
export function placeModules(graph: Graph, before: Placement, isDrafted: boolean): Placement {
  const { entry, bundled, live } = graph;
  const compiled = new Map([...before.compiled].filter(([path]) => bundled.has(path)));
  const running = new Set(live);
  /** A module that the bundler has dropped still counts for the names that it passes on. */
  const edgesOf = (module: Module): readonly Edge[] =>
    running.has(module) || compiled.has(module.path)
      ? module.edges.filter(({ kind }) => !kind.endsWith("resolve"))
      : module.edges.filter(
          (edge) => edge.kind === "static" && statementsFor(edge, module).some(({ passesOn }) => passesOn),
        );
  const statements = [...bundled.values()].flatMap((importer) =>
    edgesOf(importer).flatMap(({ kind, target }) => (kind === "static" ? { importer, target } : [])),
  );
  const importers = Map.groupBy(statements, ({ target }) => target);

  function setApart(module: Module | false | undefined, reason: string): void {
    if (!module || compiled.has(module.path) || !bundled.has(module.path) || !module.isEsModule) return;
    compiled.set(module.path, reason);
    // What imports a compiled module must be one too, or that import would be lifted.
    for (const { importer } of importers.get(module.path) ?? []) setApart(importer, "imports a compiled module");
    for (const target of targetsOf(module.edges.filter(({ kind }) => kind === "static"))) checkEntrance(target);
    // Each chunk would export its own copy, and `export *` drops a name that has two sources.
    for (const passer of passersOfCommonJs(module, graph)) setApart(passer, "passes on a name of CommonJS by two ways");
  }

  /** The exports of a chunk are fixed when it is built. */
  function checkEntrance(path: string): void {
    const module = bundled.get(path);
    if (module && hasOpenExports(module, graph)) setApart(module, "passes on all of a module that is no ES module");
  }

  if (entry) checkEntrance(entry);
  for (const importer of bundled.values()) {
    if (importer.stars.some(({ target }) => !target))
      setApart(importer, "passes on all of a module outside the bundle");
    for (const edge of edgesOf(importer)) {
      const isKnown = edge.target !== undefined && (bundled.has(edge.target) || graph.shipped.has(edge.target));
      const target = isKnown ? graph.moduleAt(edge.target) : undefined;
      for (const [reason, rule] of Object.entries(RULES)) setApart(rule(edge, importer, target, graph), reason);
      if (edge.kind === "static" && compiled.has(edge.target ?? "")) setApart(importer, "imports a compiled module");
      if (edge.target && (edge.kind !== "static" || compiled.has(importer.path))) checkEntrance(edge.target);
    }
  }
  for (const path of compiled.keys())
    if (WRAPPED_EXPORT.test(bundled.get(path)?.remains?.code ?? "")) compiled.set(path, NEEDS_COPY);
  if (isDrafted && compiled.size === before.compiled.size)
    for (const module of misordered(graph, compiled)) setApart(module, "would load its imports out of order");
  return { ...before, compiled };
}
