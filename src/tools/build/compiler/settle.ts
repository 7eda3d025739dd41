// Drafts the bundle until the place of every module is sure. A new place changes the bundle, which can show that another must change.

import { makeDraft } from "../bundler/draft.js";
import { Links } from "../bundler/links.js";
import type { Plan } from "../bundler/plan.js";
import type { Recipe } from "../bundler/recipe.js";
import { checkEagerImports } from "../checks/check-imports.js";
import { type Draft, type Graph, NO_DRAFT } from "../graph/graph.js";
import { joinGraph, type Program } from "../graph/join.js";
import { isLeftOut } from "../graph/walk-packages.js";
import { looksForAddon } from "../packages/addons.js";
import { namesQuotedIn, type Root, requirePackage } from "../packages/installed.js";
import { isPath } from "../packages/resolution.js";
import { placeModules } from "../place/modules.js";
import { type PackageRules, placePackages, ship } from "../place/packages.js";
import { NOTHING_PLACED, type Placement } from "../place/placement.js";
import { remembered } from "../remembered.js";
import { layOut } from "../ship/layout.js";

const ON_DISK = { looksForAddon: remembered(looksForAddon), namesQuotedIn: remembered(namesQuotedIn) };

export interface Settled extends Plan {
  readonly draft: Draft;
}

/** `ofOutput` are the packages of a framework's output. */
export async function settle(program: Program, recipe: Recipe, ofOutput: readonly Root[] = []): Promise<Settled> {
  const rules = { ...recipe.options, ...ON_DISK };
  let draft = NO_DRAFT;
  let plan = planOf(await shipAll(program, draft, firstPlacement(program, rules, ofOutput), rules), recipe);
  while (program.entry) {
    const made = await makeDraft(program.entry, recipe, plan);
    let { placement } = plan;
    if ("problem" in made) {
      placement = ship(
        made.unbundlable.map((found) => [found, "cannot be bundled"]),
        placement,
        rules,
      );
      if (placement.packages.size === plan.placement.packages.size) throw made.problem;
    } else draft = made;
    const [graph, shipping] = await shipAll(program, draft, placement, rules);
    const next = planOf(
      [graph, placeModules(graph, shipping, shipping.packages.size === plan.placement.packages.size)],
      recipe,
    );
    const isSettled = signatureOf(next) === signatureOf(plan);
    plan = next;
    if (isSettled) break;
  }
  return { ...plan, draft };
}

function firstPlacement({ folder, destination }: Program, rules: PackageRules, ofOutput: readonly Root[]): Placement {
  const external = (rules.external ?? [])
    .filter((name) => name !== "*")
    .map((name) => ({ name, folder: requirePackage(name, folder), isWhole: true }));
  const kept = ofOutput.filter((found) => !isLeftOut(found, destination));
  const findings = [
    ...kept.map((it) => [it, "is part of the framework's output"] as const),
    ...external.map((it) => [it, "--external"] as const),
  ];
  // The bundler never reads an --external package, so assume that it loads others by name.
  const placement = ship(findings, { ...NOTHING_PLACED, loadsByName: Boolean(rules.external?.length) }, rules);
  return { ...placement, named: [...kept, ...external].filter((it) => placement.packages.has(it.folder)) };
}

/** A shipped package brings those that it loads. */
async function shipAll(
  program: Program,
  draft: Draft,
  placement: Placement,
  rules: PackageRules,
): Promise<[Graph, Placement]> {
  const graph = await joinGraph(program, draft, placement);
  checkEagerImports(graph);
  const next = placePackages(graph, placement, rules);
  const isSame = next.packages.size === placement.packages.size && next.named.length === placement.named.length;
  return isSame ? [graph, next] : shipAll(program, draft, next, rules);
}

function planOf([graph, placement]: [Graph, Placement], recipe: Recipe): Plan {
  return { graph, placement, links: new Links(graph, placement, layOut(graph), recipe) };
}

/** All of a plan that can change what tree shaking leaves, and how the chunks lie. */
function signatureOf({ placement, links }: Plan): string {
  const entries = [...links.entries.keys()].map((path) => links.glue.get(path)?.text ?? path);
  const routed = [...links.routes]
    .filter(([, { edge }]) => edge.target && isPath(edge.specifier) && !edge.kind.endsWith("resolve"))
    .map(([key]) => key);
  return JSON.stringify([placement.packages.size, entries, routed]);
}
