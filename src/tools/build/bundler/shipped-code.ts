// The shipped modules, compiled into the executable. Their files ship too, for workers, for code that
// reads them, and for whatever the build could not foresee. bootstrap/compiled-modules.ts loads them.

import { isBuiltin } from "node:module";
import { join } from "node:path";
import { isFromLayer } from "../../../runtime/layer-names.js";
import { edgeOf } from "../graph/graph.js";
import { isPartOfNode } from "../graph/installation.js";
import { applyEdits, type Edit, replace } from "../scan/edits.js";
import { isCode, sourceAt } from "../scan/facts.js";
import { restoreName } from "../scan/names.js";
import { standInEdits } from "../ship/package-files.js";
import type { ShippedModule } from "../ship/shipped-modules.js";
import { type Links, outputOf } from "./links.js";
import { IN_TASK_ROOT } from "./recipe.js";
import { mainTests, replaceReference } from "./rewrite.js";
import type { Scripts } from "./scripts.js";

/** A stack frame names a compiled module by this, and the runtime puts the task root in its place. */
const labelOf = (name: string): string => `~task/${name}`;

export function entryOf({ name }: ShippedModule): string {
  // A plugin's path may not have two dots in a row, as a route's `[...slug]` has.
  return join(process.cwd(), `${labelOf(name).replace(/\.(?=\.)/g, "%2E")}~.js`);
}

export function canBeCompiled({ name, module, nameOf }: ShippedModule, fromLayer: readonly string[]): boolean {
  // Code that is made from text imports relative to the module that made it, which must then be the real file.
  if (module.facts.problem || module.facts.signs.some(({ importsInText }) => importsInText)) return false;
  if (!module.isEsModule) return /\.c?js$/.test(name);
  // Loaded from its file, it fails with Bun's own error for a missing module.
  return module.edges.every(
    (edge) =>
      edge.kind !== "static" || nameOf(edge) || isBuiltin(edge.specifier) || isFromLayer(edge.specifier, fromLayer),
  );
}

/** Adds the ES modules to `links`, and the others to `scripts`. Returns the text of the module that lists them all. */
export function compileShipped(compiled: readonly ShippedModule[], links: Links, scripts: Scripts): string {
  const table = {
    scripts: {} as Record<string, number>,
    esModules: {} as Record<string, [output: string, hasDefault: boolean]>,
  };
  for (const shipped of compiled) {
    const { name, module, nameOf } = shipped;
    const standIns = standInEdits(module.path, (specifier) =>
      module.edges.some((edge) => edge.specifier === specifier && nameOf(edge)),
    );
    if (module.isEsModule) {
      const { text, loader } = sourceAt(module.path);
      // The last line keeps the bundler from taking a module with no exports for CommonJS.
      links.glue.set(entryOf(shipped), {
        loader,
        text: `${applyEdits(text, [...detachingEdits(shipped, links), ...standIns])}\n;export {};`,
      });
      links.entries.set(entryOf(shipped), undefined);
      table.esModules[name] = [outputOf(entryOf(shipped)), module.facts.exports.includes("default")];
    } else {
      const required = module.edges.flatMap((edge) =>
        edge.kind === "require" && nameOf(edge) ? [[edge.specifier, nameOf(edge)]] : [],
      );
      const index = scripts.add({
        path: module.path,
        edits: standIns,
        label: labelOf(name),
        links: Object.fromEntries(required),
      });
      if (index !== undefined) table.scripts[name] = index;
    }
  }
  // Bun embeds bytecode for those of its own modules that the bundler has seen imported, and it never sees a script.
  const specifiers = compiled.flatMap(({ module }) => module.edges.map(({ specifier }) => specifier));
  const builtins = [...new Set(specifiers.filter(isPartOfNode))]
    .sort()
    .map((name) => `require(${JSON.stringify(name)})`);
  return `export default { ...${JSON.stringify(table)}, builtins: () => [${builtins}] };`;
}

/** Only what ties an ES module to its place changes: the paths that it imports, and `import.meta` and its kin. */
function detachingEdits({ name, module, nameOf }: ShippedModule, links: Links): Edit[] {
  const { facts } = module;
  const paths = facts.imports.flatMap((imported) => {
    const edge = imported.kind === "static" ? edgeOf(module, imported) : undefined;
    const [target, place] = [edge?.target, nameOf(edge)];
    if (!edge || !target || !place) return [];
    return replace(
      imported,
      JSON.stringify(isCode(place) ? links.link(module, { ...edge, target }, place) : IN_TASK_ROOT + place),
    );
  });
  const meta = `bunstrapTask.of(${JSON.stringify(name)})`;
  const references = facts.references.flatMap((it) => {
    if (it.to === "import.meta") return replace(it, meta);
    if (it.to === "import") return replace(it, `bunstrapTask.importer(${JSON.stringify(name)})`);
    if (it.to === "constant")
      return replace(it, `bunstrapTask.constant(${sourceAt(module.path).text.slice(it.start, it.end)}).value`);
    // Bun gives an ES module these too.
    return /^(__|require)/.test(it.to) ? replaceReference(it, `${meta}.${it.to.replace("__", "")}`) : [];
  });
  return [
    ...paths,
    ...references,
    ...mainTests(facts, false),
    ...facts.textEdits,
    ...facts.classes.filter(({ isContested }) => isContested).flatMap(restoreName),
  ];
}
