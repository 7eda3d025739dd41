// What differs between the kinds of output. The steps before ask this, and never which kind it is.

import type { BuildConfig, BuildOutput } from "bun";
import { bundleFunction } from "../bundler/bundle.js";
import { Links } from "../bundler/links.js";
import type { Plan } from "../bundler/plan.js";
import { failure } from "../bundler/problems.js";
import type { Output, Recipe } from "../bundler/recipe.js";
import { classNameRepairs } from "../bundler/rewrite.js";
import { bytecodeMark, Scripts } from "../bundler/scripts.js";
import { canBeCompiled, compileShipped, entryOf } from "../bundler/shipped-code.js";
import { stubSloppyModules } from "../bundler/sloppy-modules.js";
import type { Layout } from "../ship/layout.js";
import type { ShippedModule } from "../ship/shipped-modules.js";

export interface BackEnd extends Output {
  emit(program: PlacedProgram): Promise<Emitted>;
}

export interface PlacedProgram {
  readonly entry: string;
  readonly recipe: Recipe;
  readonly plan: Plan;
  readonly layout: Layout;
  readonly shipped: readonly ShippedModule[];
  /** What the runtime must prepare for. */
  readonly switches: Readonly<Record<string, boolean>>;
}

export interface Emitted {
  /** The file to start, in the scratch folder. */
  readonly code: string;
  /** More files there that must ship. */
  readonly files?: readonly string[];
  /** Whether an executable has scripts, which are still to be activated. */
  readonly hasScripts?: boolean;
  readonly notes?: readonly string[];
  readonly warnings?: readonly string[];
}

/** A folder of its own, so that as in an executable, a relative path leads to no shipped file. */
export const CODE_FOLDER = ".bunstrap";

interface Manner {
  /** Otherwise they are loaded from their files. */
  readonly compilesShipped: boolean;
  /** Otherwise they are parsed as they load. */
  readonly compilesScripts: boolean;
  config(scripts: Scripts): Partial<BuildConfig>;
}

/** The last run of the bundler, for the back ends that keep the three places. */
export async function emitBundle(
  program: PlacedProgram,
  { compilesShipped, compilesScripts, config }: Manner,
): Promise<[BuildOutput, Scripts]> {
  const {
    entry,
    recipe,
    layout,
    shipped,
    plan: { graph, placement },
  } = program;
  const compiled = compilesShipped ? shipped.filter((it) => canBeCompiled(it, recipe.options.fromLayer ?? [])) : [];
  const esModules = new Map(
    compiled.filter(({ module }) => module.isEsModule).map((it) => [it.module.path, entryOf(it)]),
  );
  const links = new Links(graph, placement, layout, recipe, esModules);
  const scripts = new Scripts(recipe.options.define, compilesScripts ? await bytecodeMark() : undefined);
  const texts = stubSloppyModules(recipe, { graph, placement, links }, scripts);
  const table = compileShipped(compiled, links, scripts);
  const switches = { ...program.switches, BUNSTRAP_SCRIPTS: !scripts.isEmpty, BUNSTRAP_BYTECODE: compilesScripts };
  const final = { switches, texts, table, editsOf: classNameRepairs(graph) };
  const { built } = await bundleFunction(entry, recipe, { graph, placement, links, final }, config(scripts));
  if (!built.success) throw failure(built);
  return [built, scripts];
}
