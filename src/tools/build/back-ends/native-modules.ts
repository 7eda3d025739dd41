// Shipped modules for Bun's compiler. It links the paths that are written out, and bootstrap/native-modules.ts the others.

import { isBuiltin } from "node:module";
import { dirname, join, relative } from "node:path";
import { keyOf } from "../bundler/links.js";
import type { Plan } from "../bundler/plan.js";
import { mainTests, replaceReference } from "../bundler/rewrite.js";
import { withSlashes } from "../folders.js";
import { type Edge, edgeOf, type Module, targetsOf } from "../graph/graph.js";
import { isPartOfRuntime } from "../graph/installation.js";
import { applyEdits, type Edit, replace } from "../scan/edits.js";
import { isCode, type Source, sourceAt } from "../scan/facts.js";
import { keepCaller } from "../scan/tail-calls.js";
import type { ShippedModule } from "../ship/shipped-modules.js";
import type { PlacedProgram } from "./back-end.js";

type Links = Plan["links"];

const pathFrom = (folder: string, file: string): string => JSON.stringify(`./${withSlashes(relative(folder, file))}`);

/** Of the draft's links, those that do not come from bundling. */
export function nativeLinks({ links, graph, placement }: Plan): Links {
  const native: Links = {
    routes: new Map(),
    glue: new Map(),
    entries: new Map(),
    doors: new Map(),
    addressOf: () => undefined,
  };
  for (const { path, edges } of graph.bundled.values()) {
    for (const edge of edges) {
      const key = keyOf(path, edge);
      if (edge.absence === "missing") native.routes.set(key, { edge, path: thrower(edge, native.glue) });
      else if (edge.kind.endsWith("resolve")) native.routes.set(key, { edge, path: links.routes.get(key)?.path ?? "" });
      else if (edge.target && placement.packages.has(edge.package?.folder ?? ""))
        native.routes.set(key, { edge, path: edge.target });
    }
  }
  return native;
}

/** A module that fails as a missing one does on Node. */
function thrower({ specifier, kind }: Edge, glue: Map<string, Source>): string {
  const path = join(process.cwd(), "~glue", `${glue.size}.js`);
  const error = `new Error(${JSON.stringify(`Cannot find module '${specifier}'`)})`;
  const code = kind === "require" ? "MODULE_NOT_FOUND" : "ERR_MODULE_NOT_FOUND";
  glue.set(path, {
    loader: "js",
    text: `module.exports = module.exports; throw Object.assign(${error}, { code: "${code}" });`,
  });
  return path;
}

/** For a bundled module. An import whose path is computed would look for a shipped module inside the executable. */
export function nativeEdits(module: Module, shipsModules: boolean): Edit[] {
  if (!module.remains) return [];
  const { references, imports, tailCalls } = module.facts;
  const computed = references.flatMap((it) => {
    if (!shipsModules || imports.some(({ call }) => call?.start === it.start)) return [];
    if (it.to === "import") return replace(it, 'bunstrapTask.importer("bootstrap")');
    return it.to === "require" && it.member === "()" ? replace(it, "bunstrapTask.require") : [];
  });
  return [...computed, ...tailCalls.flatMap(keepCaller)];
}

/** By path, the text that each shipped module has for the compiler. One that is in the bundle too is the user's own. */
export function shippedTexts({ shipped, plan, entry, recipe }: PlacedProgram, links: Links): Map<string, string> {
  const compiled = new Set(shipped.map(({ module }) => module.path));
  return new Map(
    shipped
      .filter(({ module }) => !plan.graph.bundled.get(module.path)?.remains)
      .map((it) => {
        const { path, facts } = it.module;
        const edits = [
          ...placingEdits(it, compiled, links),
          ...mainTests(facts, Boolean(recipe.shippedEntry) && path === entry),
        ];
        return [path, applyEdits(sourceAt(path).text, edits)];
      }),
  );
}

/** The module finds its files in the task root, and so does any import that the compiler cannot link. */
function placingEdits({ name, module, nameOf }: ShippedModule, compiled: ReadonlySet<string>, links: Links): Edit[] {
  const { path, facts } = module;
  const linkedCalls = new Set<number | undefined>();
  const paths = facts.imports.flatMap((imported): Edit[] => {
    const edge = edgeOf(module, imported);
    if (!edge || imported.isDoubtful || imported.created || imported.kind.endsWith("resolve")) return [];
    const { target = "", kind } = edge;
    const isLinked =
      nameOf(edge) && (compiled.has(target) || target.endsWith(".json") || (kind === "static" && !isCode(target)));
    if (isLinked || isPartOfRuntime(edge.specifier)) linkedCalls.add(imported.call?.start);
    if (isLinked) return [replace(imported, pathFrom(dirname(path), target))];
    return kind === "static" && !isPartOfRuntime(edge.specifier) && !isBuiltin(edge.specifier)
      ? [replace(imported, JSON.stringify(withSlashes(relative(".", thrower(edge, links.glue)))))]
      : [];
  });
  const meta = `bunstrapTask.of(${JSON.stringify(name)})`;
  const references = facts.references.flatMap((it) => {
    if (linkedCalls.has(it.start)) return [];
    if (it.to === "import.meta") return replace(it, meta);
    if (it.to === "import") return replace(it, `bunstrapTask.importer(${JSON.stringify(name)})`);
    if (it.to === "module") return replace(it, `bunstrapTask.moduleOf(${JSON.stringify(name)})`);
    return /^(__|require)/.test(it.to) ? replaceReference(it, `${meta}.${it.to.replace("__", "")}`) : [];
  });
  return [...paths, ...references, ...facts.textEdits, ...facts.tailCalls.flatMap(keepCaller)];
}

/** The text of the module that lists the shipped ones, for the imports whose path is computed. */
export function shippedTable(shipped: readonly ShippedModule[]): string {
  const required = new Set(
    shipped.flatMap(({ module }) => targetsOf(module.edges.filter(({ kind }) => kind === "require"))),
  );
  const rows = (load: string, wanted: (module: Module) => boolean): string[] =>
    shipped
      .filter(({ module }) => wanted(module))
      .map(({ name, module }) => `${JSON.stringify(name)}: () => ${load}(${pathFrom(process.cwd(), module.path)})`);
  const places = shipped
    .map(({ name, module }) => [withSlashes(relative(".", module.path)), name])
    .filter(([path, name]) => path !== name);
  return `export const required = { ${rows("require", (it) => !it.isEsModule || required.has(it.path))} },
    imported = { ${rows("import", (it) => it.isEsModule)} }, places = ${JSON.stringify(Object.fromEntries(places))};`;
}
