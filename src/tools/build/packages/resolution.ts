// Node's way from an import to a file. Bun's differs, as it reads the "module" field.

import { basename, dirname, join, resolve } from "node:path";
import { exports as resolveExports, imports as resolveImports } from "resolve.exports";
import { attempt } from "../../../runtime/errors.js";
import { upFrom } from "../folders.js";
import { remembered } from "../remembered.js";
import { realpathSync, statSync } from "../reuse/disk.js";
import type { Import } from "../scan/imports.js";
import { manifestForNode } from "./bun-overrides.js";
import { type Manifest, packageName, packageOfSpecifier, readManifest, scopeOf } from "./installed.js";

export type Request = Pick<Import, "specifier" | "kind">;

/** The file's real path. Undefined if there is no file. */
export const realFile = remembered((path) =>
  attempt(() => (statSync(path, { throwIfNoEntry: false })?.isFile() ? realpathSync(path) : undefined), undefined),
);

const manifestAt = remembered(
  (folder): Manifest => manifestForNode(folder, packageName(folder) ?? "") ?? readManifest(folder),
);

const EXTENSIONS = [".js", ".json", ".node"];

/** As on Bun, an `import` may leave out the extension too. `conditions` are added to Node's. Undefined if there is no such file. */
export function resolveAsNode(
  { specifier, kind }: Request,
  importer: string,
  conditions: readonly string[],
): string | undefined {
  const from = dirname(importer);
  if (isPath(specifier)) return fileOrFolder(resolve(from, specifier), /(^|\/)\.{0,2}$/.test(specifier));

  const options = { require: kind.startsWith("require"), conditions: [...conditions, "node-addons"] };
  const mapped = (
    folder: string,
    map: typeof resolveImports | typeof resolveExports,
    path: string,
  ): string | undefined => {
    const [target] = attempt(() => map(manifestAt(folder), path, options), undefined) ?? [];
    if (!target) return undefined;
    return isPath(target)
      ? realFile(join(folder, target))
      : resolveAsNode({ specifier: target, kind }, importer, conditions);
  };
  const scope = scopeOf(from);
  if (specifier.startsWith("#")) return mapped(scope, resolveImports, specifier);

  const name = packageOfSpecifier(specifier);
  if (!name) return undefined;
  const subpath = `.${specifier.slice(name.length)}`;
  if (manifestAt(scope).name === name && manifestAt(scope).exports) return mapped(scope, resolveExports, subpath);
  for (const outer of upFrom(from).filter((folder) => basename(folder) !== "node_modules")) {
    const folder = join(outer, "node_modules", name);
    if (manifestAt(folder).exports) return mapped(folder, resolveExports, subpath);
    const file = fileOrFolder(join(folder, subpath), specifier.endsWith("/"));
    if (file) return file;
  }
  return undefined;
}

export function isPath(specifier: string): boolean {
  return /^(\.\.?($|\/)|\/)/.test(specifier);
}

function fileOrFolder(path: string, isFolder: boolean): string | undefined {
  const asFile = (at: string): string[] => [at, ...EXTENSIONS.map((extension) => at + extension)];
  const asIndex = (at: string): string[] => EXTENSIONS.map((extension) => join(at, `index${extension}`));
  const firstOf = (paths: readonly string[]): string | undefined => paths.values().map(realFile).find(Boolean);
  const file = isFolder ? undefined : firstOf(asFile(path));
  if (file) return file;
  const { main } = readManifest(path);
  const mains = typeof main === "string" ? [...asFile(join(path, main)), ...asIndex(join(path, main))] : [];
  return firstOf([...mains, ...asIndex(path)]);
}

/** Unlike Node, Bun follows tsconfig.json, and finds TypeScript by a path that ends in `.js` or has no extension. */
export function resolveAsBun(specifier: string, importer: string): string | undefined {
  return attempt(() => realFile(Bun.resolveSync(specifier, dirname(importer))), undefined);
}

/** Left to itself, the bundler prefers a `module` field, and a `bun` entry that is not fit for it. */
export function bundlerMayPickOtherFile(folder: string): boolean {
  const { exports, imports, main, module = main, "jsnext:main": older = main } = readManifest(folder);
  return (
    ((exports || imports) && manifestAt(folder) !== readManifest(folder)) ||
    (!exports && (module !== main || older !== main))
  );
}
