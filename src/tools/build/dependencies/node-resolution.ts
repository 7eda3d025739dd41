// Node's way from an import to a file. Bun's differs: it reads the "module" field, and knows only the real disk.

import { realpathSync, statSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { exports as resolveExports, imports as resolveImports } from "resolve.exports";
import { attempt } from "../../../runtime/errors.js";
import { upFrom } from "../folders.js";
import { manifestForNode } from "./bun-overrides.js";
import { type Manifest, packageName, packageOfSpecifier, readManifest, remembered } from "./installed.js";

export type ImportKind = "require" | "import";

/** The project as it is installed, or the task root as it will be. */
export interface FileTree {
  /** The file's real path. Undefined if there is no file. */
  file(path: string): string | undefined;
  /** Empty for a folder that has none. */
  manifest(folder: string): Manifest;
}

export const INSTALLED_FILES: FileTree = {
  file: remembered((path) =>
    attempt(() => (statSync(path, { throwIfNoEntry: false })?.isFile() ? realpathSync(path) : undefined), undefined),
  ),
  manifest: remembered((folder) => manifestForNode(folder, packageName(folder) ?? "") ?? readManifest(folder)),
};

const EXTENSIONS = [".js", ".json", ".node"];

/** As on Bun, an `import` may leave out the extension too. Undefined if Node would find nothing. */
export function resolveAsNode(
  specifier: string,
  importer: string,
  kind: ImportKind,
  tree: FileTree,
): string | undefined {
  const from = dirname(importer);
  if (isPath(specifier)) return fileOrFolder(resolve(from, specifier), /(^|\/)\.{0,2}$/.test(specifier), tree);

  const conditions = { require: kind === "require", conditions: ["bun", "node-addons"] };
  const mapped = (
    folder: string,
    map: typeof resolveImports | typeof resolveExports,
    path: string,
  ): string | undefined => {
    const [target] = attempt(() => map(tree.manifest(folder), path, conditions), undefined) ?? [];
    if (!target) return undefined;
    return isPath(target) ? tree.file(join(folder, target)) : resolveAsNode(target, importer, kind, tree);
  };
  const scope = upFrom(from).find((folder) => tree.file(join(folder, "package.json")));
  if (specifier.startsWith("#")) return scope && mapped(scope, resolveImports, specifier);

  const name = packageOfSpecifier(specifier);
  if (!name) return undefined;
  const subpath = `.${specifier.slice(name.length)}`;
  const isOwnName = scope && tree.manifest(scope).name === name && tree.manifest(scope).exports;
  if (isOwnName) return mapped(scope, resolveExports, subpath);
  for (const outer of upFrom(from).filter((folder) => basename(folder) !== "node_modules")) {
    const folder = join(outer, "node_modules", name);
    if (tree.manifest(folder).exports) return mapped(folder, resolveExports, subpath);
    const file = fileOrFolder(join(folder, subpath), specifier.endsWith("/"), tree);
    if (file) return file;
  }
  return undefined;
}

export function isPath(specifier: string): boolean {
  return /^(\.\.?($|\/)|\/)/.test(specifier);
}

function fileOrFolder(path: string, isFolder: boolean, tree: FileTree): string | undefined {
  const asFile = (at: string): string[] => [at, ...EXTENSIONS.map((extension) => at + extension)];
  const asIndex = (at: string): string[] => EXTENSIONS.map((extension) => join(at, `index${extension}`));
  const firstOf = (paths: readonly string[]): string | undefined => paths.values().map(tree.file).find(Boolean);
  const file = isFolder ? undefined : firstOf(asFile(path));
  if (file) return file;
  const { main } = tree.manifest(path);
  const mains = typeof main === "string" ? [...asFile(join(path, main)), ...asIndex(join(path, main))] : [];
  return firstOf([...mains, ...asIndex(path)]);
}

/** Unlike Node, Bun also finds TypeScript by a path that ends in `.js`, or has no extension. */
export function resolveAsBun(specifier: string, importer: string): string | undefined {
  return attempt(() => Bun.resolveSync(specifier, dirname(importer)), undefined);
}
