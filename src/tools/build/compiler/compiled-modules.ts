// The shipped modules, compiled into the executable. Their files ship too, for workers, for code that
// reads them, and for whatever the build could not foresee. bootstrap/compiled-modules.ts loads them.

import { isBuiltin } from "node:module";
import { basename, join } from "node:path";
import type { BunPlugin } from "bun";
import { isFromLayer } from "../../../runtime/layer-names.js";
import { IMPORT_IN_TEXT } from "../dependencies/hazards.js";
import { exportsOf, loaderOf, readSource } from "../dependencies/module-facts.js";
import type { Link, ShippedModule } from "../dependencies/shipped-modules.js";
import { detachedSource } from "./es-modules.js";
import { type Facade, facadeText } from "./facades.js";
import type { Scripts } from "./scripts.js";

export interface CompiledModules {
  /** The bundler's further entry points. */
  readonly entrypoints: readonly string[];
  readonly plugin: BunPlugin;
}

interface Table {
  readonly scripts: Record<string, number>;
  readonly esModules: Record<string, [output: string, hasDefault: boolean]>;
}

/** A stack frame names a compiled module by this, and the runtime puts the task root in its place. */
const labelOf = (name: string): string => `~task/${name}`;
/** The bundler names its output after the last part alone, so a number keeps each `index.js` apart. */
const numbered = (name: string, index: number): string => `${labelOf(name)}~${index}.${loaderOf(name)}`;
const outputOf = (label: string): string => basename(label).replace(/\w+$/, "js");

/** For a draft. */
export const NO_MODULES = pluginFor(new Map(), tableText({ scripts: {}, esModules: {} }, []));

/** `codeFolder` is where the compiled code lies at run time. */
export async function compileModules(
  shipped: readonly ShippedModule[],
  scripts: Scripts,
  codeFolder: string,
  fromLayer: readonly string[],
): Promise<CompiledModules> {
  const modules = new Map(shipped.map((module) => [module.name, module]));
  const table: Table = { scripts: {}, esModules: {} };
  /** From a path that exists only for the bundler to its text. */
  const texts = new Map<string, string>();
  const facades = new Map<string, Facade>();
  const compiled = shipped.filter((module) => canBeCompiled(module, fromLayer));
  const labels = new Map(compiled.map(({ name }, index) => [name, numbered(name, index)]));

  function pathOf({ target = "" }: Link, names: readonly string[], importer: ShippedModule): string {
    const [module, label] = [modules.get(target), labels.get(target)];
    if (!module || (module.isEsModule && !label)) return `task:${target}`;
    if (module.isEsModule && label) return `${codeFolder}/${outputOf(label)}`;
    const unwrapsDefault = /\.tsx?$/.test(importer.name);
    const facade = numbered(unwrapsDefault ? "unwrapping-facade" : "facade", shipped.indexOf(module));
    if (!facades.has(facade)) facades.set(facade, { target, askedFor: new Set(), unwrapsDefault });
    for (const name of names) facades.get(facade)?.askedFor.add(name);
    return `${codeFolder}/${outputOf(facade)}`;
  }

  for (const module of compiled) {
    const [source, label] = [readSource(module.source), labels.get(module.name) as string];
    if (module.isEsModule) {
      const detached = detachedSource(source, module, (link, names) => pathOf(link, names, module));
      // Others already import it by its label, so that must lead to the file.
      texts.set(label, detached ?? passingOn(module));
      if (detached) table.esModules[module.name] = [outputOf(label), exportsOf(module.source).includes("default")];
    } else {
      const index = scripts.add({ source, label: labelOf(module.name), links: requiredBy(module) });
      if (index !== undefined) table.scripts[module.name] = index;
    }
  }
  for (const [label, facade] of facades) texts.set(label, await facadeText(facade, modules));

  const byPath = new Map([...texts].map(([label, text]) => [join(process.cwd(), label), text]));
  return {
    entrypoints: [...byPath.keys()],
    plugin: pluginFor(byPath, tableText(table, compiled)),
  };
}

function canBeCompiled({ source, name, isEsModule, links }: ShippedModule, fromLayer: readonly string[]): boolean {
  // Code that is made from text imports relative to the module that made it, which must then be the real file.
  if (IMPORT_IN_TEXT.test(readSource(source))) return false;
  if (!isEsModule) return /\.c?js$/.test(name);
  // Loaded from its file, it fails with Bun's own error for a missing module.
  return links.every(
    ({ isStatement, target, specifier }) =>
      !isStatement || target || isBuiltin(specifier) || isFromLayer(specifier, fromLayer),
  );
}

function requiredBy({ links }: ShippedModule): Record<string, string> {
  return Object.fromEntries(
    links.flatMap(({ kind, specifier, target }) => (kind === "require" && target ? [[specifier, target]] : [])),
  );
}

function passingOn({ name, source }: ShippedModule): string {
  const path = JSON.stringify(`task:${name}`);
  return `export * from ${path};${exportsOf(source).includes("default") ? `export { default } from ${path};` : ""}`;
}

/** Bun embeds bytecode for those of its own modules that the bundler has seen imported, and it never sees a script. */
function tableText(table: Table, compiled: readonly ShippedModule[]): string {
  const specifiers = compiled.flatMap(({ links }) => links.map(({ specifier }) => specifier));
  const builtins = [...new Set(specifiers.filter(isBuiltin))].sort().map((name) => `require(${JSON.stringify(name)})`);
  return `export default { ...${JSON.stringify(table)}, builtins: () => [${builtins}] };`;
}

function pluginFor(texts: ReadonlyMap<string, string>, table: string): BunPlugin {
  return {
    name: "compiled modules",
    setup(build) {
      build.onResolve({ filter: /^task:|~\d+\.[jt]sx?$/ }, ({ path, importer }) =>
        texts.has(path) || texts.has(importer) ? { path, external: !texts.has(path) } : undefined,
      );
      build.onLoad({ filter: /[\\/]~task[\\/]/ }, ({ path }) => ({
        contents: texts.get(path) ?? "",
        loader: loaderOf(path),
      }));
      build.onResolve({ filter: /^bunstrap:modules$/ }, () => ({ path: "modules", namespace: "bunstrap" }));
      build.onLoad({ filter: /^modules$/, namespace: "bunstrap" }, () => ({ contents: table, loader: "js" }));
    },
  };
}
