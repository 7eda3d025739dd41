// Decides what each import of a package means: code for the bundle, or something to load at run time.

import { readFileSync } from "node:fs";
import { isBuiltin } from "node:module";
import { dirname, join, sep } from "node:path";
import type { BunPlugin, OnResolveArgs, OnResolveResult } from "bun";
import { attempt } from "../../../runtime/errors.js";
import type { PackageImport } from "../dependencies/draft.js";
import {
  findPackage,
  type Installed,
  nameIn,
  packageFolder,
  packageName,
  readManifest,
  scopeOf,
} from "../dependencies/installed.js";
import { BUN_STAND_INS, entryForNode, installedSpecifier, renameStandIns } from "../dependencies/node-entries.js";
import { fileInsteadOf } from "./needs.js";
import { VIRTUAL_HOME } from "./own-source.js";

/** What the plugin has seen. */
export interface Seen {
  readonly imports: PackageImport[];
  readonly unbundlable: string[];
  /** The `import` statements of packages that name a package that is not installed. */
  readonly missing: { readonly importer: string; readonly specifier: string }[];
}

/** Bun takes its stand-in for a package before it asks any plugin, so such an import is marked first. */
const INSTALLED = "installed:";

export function markInstalled(source: string, path: string): string {
  return renameStandIns(source, (name) => (findPackage(name, dirname(path)) ? INSTALLED + name : name));
}

const FORWARDERS = join(VIRTUAL_HOME, "shipped") + sep;

export function packageResolution(isShipped: (found: Installed) => boolean, isForNode: boolean, seen: Seen): BunPlugin {
  function resolve({ path: written, importer, kind }: OnResolveArgs): OnResolveResult | undefined {
    const specifier = written.replace(INSTALLED, "");
    const atRunTime = { path: specifier, external: true };
    if (importer.startsWith(FORWARDERS)) return atRunTime;
    const [from, user, isRequire] = [dirname(importer), packageFolder(importer), kind.startsWith("require")];
    if (specifier.startsWith("#"))
      return found(user && !isForNode ? entryForNode(user, packageName(user) ?? "", specifier, isRequire) : undefined);
    const name = nameIn(specifier);
    const hasStandIn = BUN_STAND_INS.includes(specifier);
    const isResolvedOnly = kind === "require-resolve";
    if (!name) return undefined;
    if (!hasStandIn && (isBuiltin(specifier) || name === "bun")) return undefined;

    const folder = findPackage(name, from);
    if (folder && folder !== user) seen.imports.push({ name, folder, importer, isResolvedOnly });
    if (folder && (isResolvedOnly || isShipped({ name, folder }))) {
      const path = hasStandIn && !isForNode ? installedSpecifier(name, folder) : specifier;
      const passesOn = kind === "import-statement" && reexports(importer, written);
      if (passesOn && user) seen.unbundlable.push(importer);
      const needsForwarder =
        passesOn || (kind === "import-statement" && isCommonJs(hasStandIn ? `${name}/` : specifier, from));
      return needsForwarder ? { path: `${FORWARDERS}${encodeURIComponent(path)}.cjs` } : { path, external: true };
    }

    const forNode = folder && !isForNode && entryForNode(folder, name, `.${specifier.slice(name.length)}`, isRequire);
    if (forNode) return { path: forNode };
    if (hasStandIn) return found(folder && !isForNode ? locate(`${name}/`, from) : undefined);
    if (!user && !name.startsWith("@")) return undefined;
    const file = locate(specifier, from);
    if (file || !user) return found(file && fileInsteadOf(file));

    // As on Node, it throws when it is loaded. One that the package cannot do without is an error now.
    if (
      !folder &&
      name in (readManifest(user).dependencies ?? {}) &&
      !(name in (readManifest(user).optionalDependencies ?? {}))
    )
      return undefined;
    if (folder && isRequire && attempt(() => require.resolve(specifier, { paths: [from] }), undefined))
      return undefined;
    if (kind === "import-statement") seen.missing.push({ importer, specifier });
    return atRunTime;
  }

  return {
    name: "packages",
    setup(build) {
      build.onResolve({ filter: /^[^./]/ }, (args) => (args.kind.startsWith("entry") ? undefined : resolve(args)));
      // The bundler lifts an `import` of a shipped package above all bundled code, such as a tracer's
      // set-up. A `require` stays in its place.
      build.onLoad({ filter: /[\\/]\.bunstrap[\\/]shipped[\\/]/ }, ({ path }) => ({
        contents: `const loaded = require(${JSON.stringify(decodeURIComponent(path.slice(FORWARDERS.length, -".cjs".length)))}); module.exports = loaded;`,
        loader: "js",
      }));
    },
  };
}

const found = (path: string | undefined): OnResolveResult | undefined => (path ? { path } : undefined);

/** The bundler writes broken code for an `export *` of what it leaves to run time. */
function reexports(importer: string, specifier: string): boolean {
  const name = RegExp.escape(specifier.replace(INSTALLED, ""));
  return new RegExp(`\\bexport\\s*\\*\\s*from\\s*["']${name}["']`).test(
    attempt(() => readFileSync(importer, "utf8"), ""),
  );
}

function locate(specifier: string, from: string): string | undefined {
  return attempt(() => Bun.resolveSync(specifier, from), undefined);
}

/** Whether `import` and `require` load one and the same CommonJS file. */
function isCommonJs(specifier: string, from: string): boolean {
  const file = locate(specifier, from);
  if (!file || file !== attempt(() => require.resolve(specifier, { paths: [from] }), undefined)) return false;
  if (!file.endsWith(".js")) return file.endsWith(".cjs");
  return (
    readManifest(scopeOf(dirname(file))).type !== "module" &&
    new Bun.Transpiler().scan(readFileSync(file)).exports.length === 0
  );
}
