// Node runs a module's imports in the order of its text. The bundler moves what two entrances share into a chunk
// that runs first. This walks the graph in Node's order, and finds where the chunks would swap two modules that matter.

import { type Graph, type Module, needsDoor, targetsOf } from "../graph/graph.js";
import type { Effects } from "../scan/effects.js";

/** Of some modules, the first and the last rank at which one of them runs that writes, and one that reads or writes. */
interface Times {
  readonly writes: readonly [first: number, last: number];
  readonly reads: readonly [first: number, last: number];
}

const NEVER = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY] as const;
const NO_TIMES: Times = { writes: NEVER, reads: NEVER };
const RANKS_IN_A_CHUNK = 2 ** 24;

/** The modules whose imports, or an import and the module itself, would run in another order than on Node. */
export function misordered(graph: Graph, compiled: ReadonlyMap<string, unknown>): Set<Module> {
  const forks = new Set<Module>();
  const importsOf = ({ edges }: Module): Module[] =>
    targetsOf(edges.filter(({ kind }) => kind === "static"))
      .filter((path) => graph.bundled.has(path) || graph.shipped.has(path))
      .map(graph.moduleAt);

  /** `loaded` has what ran before, and gains what runs now. */
  function enter(module: Module, how: keyof Graph["chunks"], loaded: Set<Module>): void {
    if (loaded.has(module) || !graph.bundled.has(module.path) || !module.isEsModule) return;
    if (compiled.has(module.path)) {
      loaded.add(module);
      for (const imported of importsOf(module)) enter(imported, "linked", loaded);
      return;
    }
    const chunks = graph.chunks[how].get(module.path) ?? [];
    const seen = new Set<Module>();
    const rankOf = ({ remains }: Module): number | undefined => {
      const index = chunks.indexOf(remains?.chunk ?? "");
      // The last chunk is the entrance's own, and the bundler keeps the order within it.
      return remains && index >= 0
        ? index * RANKS_IN_A_CHUNK + (index < chunks.length - 1 ? remains.position : 0)
        : undefined;
    };
    const visit = (current: Module): Times => {
      const rank = rankOf(current);
      if (seen.has(current) || loaded.has(current) || (current.remains && rank === undefined)) return NO_TIMES;
      seen.add(current);
      // CommonJS runs where it is imported, whichever chunk holds it.
      const runsHere = (it: Module): boolean =>
        !graph.bundled.has(it.path) || (it.remains !== undefined && !it.isEsModule);
      const parts = importsOf(current).map((it) =>
        runsHere(it) ? timesOf(it, loaded.has(it) ? undefined : rank) : visit(it),
      );
      return [...parts, timesOf(current, rank)].reduce((earlier, later) => {
        if (areSwapped(earlier, later) && caresForOrder(current)) forks.add(current);
        return { writes: spanning(earlier.writes, later.writes), reads: spanning(earlier.reads, later.reads) };
      });
    };
    visit(module);
    for (const it of seen) if (rankOf(it) !== undefined) loaded.add(it);
  }

  const atStart = new Set<Module>();
  if (graph.entry) enter(graph.moduleAt(graph.entry), "called", atStart);
  // A lazy import runs after all that the entry imports. A `require` may run in the middle of that.
  for (const importer of graph.live) {
    for (const edge of importer.edges.filter(({ kind }) => kind === "lazy" || kind === "require")) {
      const module = graph.bundled.get(edge.target ?? "");
      if (module)
        enter(
          module,
          needsDoor(importer, edge, graph) ? "linked" : "called",
          new Set(edge.kind === "lazy" ? atStart : []),
        );
    }
  }
  return forks;
}

function timesOf(module: Module, rank: number | undefined): Times {
  if (rank === undefined) return NO_TIMES;
  const effects: Effects = module.isPure && module.facts.effects === "writes" ? "reads" : module.facts.effects;
  return { writes: effects === "writes" ? [rank, rank] : NEVER, reads: effects === "none" ? NEVER : [rank, rank] };
}

function areSwapped(earlier: Times, later: Times): boolean {
  return earlier.writes[1] > later.reads[0] || earlier.reads[1] > later.writes[0];
}

function spanning(a: Times["reads"], b: Times["reads"]): Times["reads"] {
  return [Math.min(a[0], b[0]), Math.max(a[1], b[1])];
}

/** A package that says it has no side effects has let bundlers skip and move its imports, unless one is there for its effects. */
function caresForOrder(module: Module): boolean {
  const isBare = ({ kind, names, passesOn }: Module["facts"]["imports"][number]): boolean =>
    kind === "static" && names.length === 0 && !passesOn;
  return !module.isPure || !module.package || module.facts.imports.some(isBare);
}
