// A bundle is an ES module, so all in it is strict. CommonJS that does not ask for that mode keeps its
// place in the bundle as a stub, which hands its imports to a script.

import { relative } from "node:path";
import { withSlashes } from "../folders.js";
import type { Module } from "../graph/graph.js";
import { isPartOfNode } from "../graph/installation.js";
import { realFile } from "../packages/resolution.js";
import type { Plan } from "./plan.js";
import type { Recipe } from "./recipe.js";
import { ownEdits, specifierFor } from "./rewrite.js";
import type { Scripts } from "./scripts.js";

export function isSloppy(module: Module): boolean {
  const { path, facts, remains, made } = module;
  const isPlainFile = remains && !made && /\.c?js$/.test(path) && realFile(path);
  return Boolean(isPlainFile) && !module.isEsModule && !facts.asksForStrictMode && !facts.hasModuleSyntax;
}

/** From the path of each sloppy module in the bundle to its stub. */
export function stubSloppyModules(recipe: Recipe, plan: Plan, scripts: Scripts): Map<string, string> {
  const stubs = new Map<string, string>();
  for (const module of plan.graph.live.filter(isSloppy)) {
    const { path, facts } = module;
    const edits = module.package ? [] : ownEdits(path, facts, recipe, plan);
    const index = scripts.add({ path, edits, label: withSlashes(relative(".", path)) });
    if (index !== undefined) stubs.set(path, stubOf(module, plan, `bunstrapTask.script(${index})`));
  }
  return stubs;
}

/**
 * `script` is an expression that gives the script. For a module that requires `./a.js`, the stub is, in short:
 * `script.call(exports, exports, (id) => { switch (id) { case "./a.js": return require("./a.js"); } }, module, …)`
 */
function stubOf({ path, edges, facts: { references, imports } }: Module, plan: Plan, script: string): string {
  // Bun embeds bytecode for those of its own modules that the bundler has seen imported.
  const builtins = imports.filter(({ specifier }) => isPartOfNode(specifier));
  const cases = (kind: string, load: (specifier: string) => string): string =>
    [
      ...new Map(
        [...edges, ...builtins]
          .filter((edge) => edge.kind === kind)
          .map((edge) => [edge.specifier, specifierFor(edge, path, plan)]),
      ),
    ]
      // The bundler lets an import be missing only inside a `try`. The draft has checked those that must not be.
      .map(
        ([written, marked]) =>
          `case ${JSON.stringify(written)}: try { return ${load(JSON.stringify(marked))}; } catch (error) { throw error; }`,
      )
      .join("");
  const load = `(id) => { switch (id) { ${cases("require", (id) => `require(${id})`)} } return require(id); }`;
  const loadLater = `async (id, options) => { switch (id) { ${cases("lazy", (id) => `await import(${id})`)} } return import(id, options); }`;
  const usesRequireProperties = references.some(({ to, member }) => to === "require" && member !== "()");
  const require = usesRequireProperties ? `Object.setPrototypeOf(${load}, bunstrapTask.require)` : load;
  return `${script}[0](${references.some(({ to }) => to === "import") ? loadLater : ""}).call(module.exports, module.exports, ${require}, module, __filename, __dirname);`;
}
