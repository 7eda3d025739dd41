// A readable trial bundle, which shows what the function really uses before it is compiled.

import { existsSync } from "node:fs";
import { extname, relative, resolve } from "node:path";
import type { BuildMetafile, BuildOutput } from "bun";
import { isOurs } from "../../package-root.js";
import { UserError } from "../../user-error.js";
import type { Draft } from "../dependencies/draft.js";
import { packageFolder } from "../dependencies/installed.js";
import { type Import, kindOf, readSource } from "../dependencies/module-facts.js";
import { nodesOf } from "../syntax.js";
import { bundle, isEntryLoader, type Recipe } from "./bundle.js";
import { realPathOf, VIRTUAL_HOME } from "./bunstrap-source.js";
import { nothingSeen, withoutMark } from "./package-imports.js";
import { adviceForMissingPackage, failure } from "./problems.js";

type BundledImport = BuildMetafile["inputs"][string]["imports"][number];

export async function makeDraft(recipe: Recipe): Promise<Draft> {
  const seen = nothingSeen();
  const built = await bundle(recipe, { minify: { syntax: true, keepNames: true }, sourcemap: "none" }, seen);
  if (!built.success) {
    const errors = built.logs.filter(
      (log) => log.level === "error" && !("specifier" in log && /^[^./#]/.test(log.specifier)),
    );
    const unbundlable = errors.map(({ position }) => resolve(position?.file ?? "")).filter(packageFolder);
    return {
      inputs: [],
      modules: new Map(),
      followed: new Map(),
      assets: [],
      imports: seen.imports,
      unbundlable,
      problem: failure(built),
    };
  }
  const metafile = built.metafile as BuildMetafile;
  const modules = await modulesOf(built, metafile);
  const isUsed = ({ importer }: { importer: string }): boolean => modules.has(importer) || !packageFolder(importer);
  const missing = seen.missing.filter(isUsed);
  const eager = loadedAtStart(metafile, recipe.options.entry ?? "");
  const fatal = missing.find(({ importer }) => eager.has(importer));
  if (fatal)
    throw new UserError(
      `${relative(".", fatal.importer)}: cannot find "${fatal.specifier}". ${adviceForMissingPackage()}`,
    );
  return {
    inputs: Object.keys(metafile.inputs)
      .map((path) => resolve(path))
      .filter(isTheirs),
    modules,
    followed: followedImports(metafile),
    assets: unaskedAssets(metafile, built, recipe.options.loader ?? {}),
    imports: seen.imports,
    // The bundler would lift such an import to where it fails the whole function.
    unbundlable: [...seen.unbundlable, ...missing.map(({ importer }) => importer)],
    problem: seen.problems[0] === undefined ? undefined : new UserError(seen.problems[0]),
  };
}

function isTheirs(path: string): boolean {
  return (
    !isOurs(realPathOf(path)) &&
    !path.startsWith(VIRTUAL_HOME) &&
    !isEntryLoader(path) &&
    !path.endsWith("bunstrap:modules")
  );
}

/** Unless it minifies white space, the bundler puts a comment with its path above each module. */
async function modulesOf({ outputs }: BuildOutput, { inputs }: BuildMetafile): Promise<Map<string, string>> {
  const modules = new Map<string, string>();
  for (const output of outputs.filter(({ kind }) => kind === "entry-point" || kind === "chunk")) {
    let path: string | undefined;
    // A chunk ends with its exports, which are no module's.
    const text = (await output.text()).replace(/^export \{[^}]*\};\s*(?![\s\S])/m, "");
    for (const part of text.split(/^(?=\/\/ )/m)) {
      const [heading = ""] = part.split("\n", 1);
      const isHeading = Object.hasOwn(inputs, heading.slice(3));
      if (isHeading) path = resolve(heading.slice(3));
      if (path && isTheirs(path))
        modules.set(path, (modules.get(path) ?? "") + part.slice(isHeading ? heading.length : 0));
    }
  }
  return modules;
}

/** The files whose import gives a path or a page, though no loader was named for them. */
function unaskedAssets({ inputs }: BuildMetafile, { outputs }: BuildOutput, loaders: object): string[] {
  const copied = new Set(outputs.filter(({ kind }) => kind === "asset").map(({ path }) => extname(path)));
  const isUnasked = (importer: string, { path, kind, original }: BundledImport): boolean =>
    (String(kind) === "html_manifest" || copied.has(extname(path))) &&
    !(extname(path) in loaders) &&
    !namesType(importer, original);
  return Object.entries(inputs).flatMap(([importer, { imports }]) =>
    imports.filter((it) => !it.with && !it.external && isUnasked(importer, it)).map(({ path }) => resolve(path)),
  );
}

/** The bundler does not report `with { type: "file" }`. */
function namesType(importer: string, specifier: string | undefined): boolean {
  const nodes = existsSync(importer) ? nodesOf(readSource(importer), importer) : [];
  return nodes.some(
    ([node]) => node.type === "ImportDeclaration" && node.source.value === specifier && node.attributes?.length,
  );
}

function followedImports({ inputs }: BuildMetafile): Map<string, Import[]> {
  const toImport = ({ original, path, kind }: BundledImport): Import => ({
    specifier: withoutMark(original ?? path),
    kind: kindOf(kind),
  });
  return new Map(Object.entries(inputs).map(([path, { imports }]) => [resolve(path), imports.map(toImport)]));
}

function loadedAtStart({ inputs }: BuildMetafile, entry: string): Set<string> {
  const imports = new Map(Object.entries(inputs).map(([path, input]) => [resolve(path), input.imports]));
  const loaded = new Set([entry]);
  for (const path of loaded) {
    for (const next of imports.get(path) ?? []) if (next.kind === "import-statement") loaded.add(resolve(next.path));
  }
  return loaded;
}
