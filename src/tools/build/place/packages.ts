// Which packages ship as files in node_modules. Such a package goes with all that it loads, and is not bundled too.

import { type Edge, type Graph, liveSigns, type Module, reachable } from "../graph/graph.js";
import type { ProgramOptions } from "../options.js";
import type { Installed } from "../packages/installed.js";
import { knownOf } from "../packages/known.js";
import { HAZARDS } from "../scan/signs.js";
import type { Placement } from "./placement.js";

export interface PackageRules extends Pick<ProgramOptions, "external" | "bundle"> {
  looksForAddon(folder: string): boolean;
  /** The packages that a tracer's code names. */
  namesQuotedIn(folder: string): readonly string[];
}

type Finding = readonly [Installed, reason: string | undefined];

export function placePackages(graph: Graph, before: Placement, rules: PackageRules): Placement {
  const inPackages = graph.live.flatMap((module) => (module.package ? [[module, module.package] as const] : []));
  const isNative = ([module, { folder }]: readonly [Module, Installed]): boolean =>
    rules.looksForAddon(folder) || module.path.endsWith(".node");
  const computes = (module: Module): boolean =>
    liveSigns(module).some(({ hazard }) => hazard === "computes its imports");
  const loadsByName = before.loadsByName || inPackages.some((it) => computes(it[0]) && !isNative(it));
  // A driver, a transport or a view engine is often given by name, as in `client: "pg"`.
  const mentioned = loadsByName
    ? graph.mentioned.filter(({ name }) => !before.named.some((it) => it.name === name))
    : [];

  const entered = (edges: readonly Edge[], reason: string): Finding[] =>
    edges.flatMap((edge) => (edge.package ? [[edge.package, reason] as const] : []));
  const edges = [...graph.bundled.values()].flatMap((module) => module.edges);
  const isExternal = ({ package: found }: Edge): boolean =>
    found?.name !== "bunstrap" && /node_modules/.test(found?.folder ?? "");
  const findings: Finding[] = [
    ...entered(graph.includedEdges, "is imported by an included file"),
    ...entered(rules.external?.includes("*") ? edges.filter(isExternal) : [], "--external"),
    ...inPackages.flatMap((it): Finding[] => {
      const reason = isNative(it) ? "has native code" : hazardOf(it[0]);
      return reason ? [[it[1], reason]] : [];
    }),
    ...entered(
      edges.filter(({ kind }) => kind.endsWith("resolve")),
      "is looked up by path",
    ),
    ...mentioned.map((found): Finding => [found, "may be loaded by name"]),
    ...instrumented(graph, rules),
    ...[...graph.packages.values()].flat().map((found): Finding => [found, undefined]),
  ];
  const after = ship(findings, { ...before, loadsByName }, rules);
  return { ...after, named: [...before.named, ...mentioned.filter(({ folder }) => after.packages.has(folder))] };
}

/** The first reason for a package stays. `--bundle` overrules all. */
export function ship(
  findings: readonly Finding[],
  before: Placement,
  { bundle = [] }: Pick<PackageRules, "bundle">,
): Placement {
  const packages = new Map(before.packages);
  for (const [{ name, folder }, reason] of findings)
    if (!packages.has(folder) && !bundle.includes(name) && !bundle.includes("*"))
      packages.set(folder, { name, reason });
  return { ...before, packages };
}

function hazardOf(module: Module): string | undefined {
  const found = liveSigns(module).map(({ hazard }) => hazard);
  const hazard = HAZARDS.find(
    (it) => found.includes(it) && !knownOf(module.path).some(({ harmless }) => harmless === it),
  );
  // The bundler would lift the import of a missing package to where it fails the whole function.
  const lacksImport =
    module.remains && module.edges.some(({ kind, absence }) => kind === "static" && absence === "missing");
  return hazard ?? (lacksImport || module.facts.problem ? "cannot be bundled" : undefined);
}

/** A tracer patches packages as `require` loads them. So it, they, and what imports them must be files. */
function instrumented({ bundled, packages }: Graph, rules: PackageRules): Finding[] {
  const imported = [...bundled.values()].flatMap((module) =>
    module.edges.flatMap((edge) => (edge.package ? [{ ...edge.package, user: module.package?.folder }] : [])),
  );
  const uses = [...imported, ...[...packages].flatMap(([user, loaded]) => loaded.map((it) => ({ ...it, user })))];
  const usesOf = Map.groupBy(uses, ({ folder }) => folder);
  const withUsers = (matches: (name: string) => boolean): Set<string> =>
    reachable(
      uses.filter(({ name }) => matches(name)).map(({ folder }) => folder),
      (folder) => usesOf.get(folder)?.flatMap(({ user }) => user ?? []) ?? [],
    );
  const tracers = withUsers((name) => knownOf(name).some(({ hooksRequire }) => hooksRequire));
  const patched = new Set([...tracers].flatMap(rules.namesQuotedIn));
  const traced = withUsers((name) => patched.has(name));
  return imported
    .filter(({ folder }) => /node_modules/.test(folder) && (tracers.has(folder) || traced.has(folder)))
    .map((found) => [found, tracers.has(found.folder) ? "is a tracer" : "is traced"]);
}
