// A bundle is an ES module, so all in it is strict. CommonJS that does not ask for that mode keeps its
// place in the bundle as a stub, which hands its imports to a script.

import { existsSync } from "node:fs";
import { relative } from "node:path";
import { BUN_STAND_INS } from "../dependencies/bun-overrides.js";
import type { Draft } from "../dependencies/draft.js";
import { type Import, importsOf, isEsModule, readSource } from "../dependencies/module-facts.js";
import { withSlashes } from "../folders.js";
import { amendOwnModule, type Recipe } from "./bundle.js";
import { type Scripts, scriptText } from "./scripts.js";

/** From the path of each sloppy module in the bundle to its stub. */
export function stubSloppyModules(draft: Draft, recipe: Recipe, scripts: Scripts): Map<string, string> {
  const stubs = new Map<string, string>();
  for (const path of draft.modules.keys()) {
    // A plugin's module may have no file.
    if (!/\.c?js$/.test(path) || !existsSync(path)) continue;
    const original = readSource(path);
    if (asksForStrictMode(original) || isEsModule(path)) continue;
    const source = amendOwnModule(original, path, recipe);
    const script = { source, label: withSlashes(relative(".", path)) };
    const index = scripts.add(script);
    if (index === undefined) continue;
    // Node gets one module, with the text in it.
    const load =
      recipe.target === "node"
        ? `evaluate(${JSON.stringify(scriptText(script, recipe.options.define))})`
        : `script(${index})`;
    // Where one of these is shipped, the bundler reports the path that leads past Bun's own.
    const standIns = importsOf(path).filter(({ specifier }) => BUN_STAND_INS.includes(specifier));
    stubs.set(path, stubOf(source, [...(draft.followed.get(path) ?? []), ...standIns], `bunstrapTask.${load}`));
  }
  return stubs;
}

/** The directive counts only among the strings that a module starts with. */
function asksForStrictMode(source: string): boolean {
  const skipped = /\s+|\/\/.*|\/\*[\s\S]*?\*\/|;|"[^"\n]*"|'[^'\n]*'/gy;
  return source.matchAll(skipped).some(([token]) => /^["']use strict["']$/.test(token));
}

/**
 * `script` is an expression that gives the script. For a module that requires `./a.js`, the stub is, in short:
 * `script.call(exports, exports, (id) => { switch (id) { case "./a.js": return require("./a.js"); } }, module, …)`
 */
function stubOf(source: string, imports: readonly Import[], script: string): string {
  const cases = (kind: string, load: (specifier: string) => string): string =>
    [...new Set(imports.filter((it) => it.kind === kind).map(({ specifier }) => JSON.stringify(specifier)))]
      // The bundler lets an import be missing only inside a `try`. The draft has checked those that must not be.
      .map((specifier) => `case ${specifier}: try { return ${load(specifier)}; } catch (error) { throw error; }`)
      .join("");
  const load = `(id) => { switch (id) { ${cases("require", (id) => `require(${id})`)} } return require(id); }`;
  const loadLater = `async (id, options) => { switch (id) { ${cases("import", (id) => `await import(${id})`)} } return import(id, options); }`;
  const usesRequireProperties = /\brequire\b(?!\s*\()/.test(source);
  const require = usesRequireProperties ? `Object.setPrototypeOf(${load}, bunstrapTask.require)` : load;
  return `${script}[0](${source.includes("import") ? loadLater : ""}).call(module.exports, module.exports, ${require}, module, __filename, __dirname);`;
}
