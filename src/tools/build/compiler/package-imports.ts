// Decides what each import of a package means: code for the bundle, or something to load at run time.

import { isBuiltin } from "node:module";
import { dirname, join, relative } from "node:path";
import type { BunPlugin, OnResolveArgs, OnResolveResult } from "bun";
import { attempt } from "../../../runtime/errors.js";
import { BUN_STAND_INS, installedSpecifier, renameStandIns } from "../dependencies/bun-overrides.js";
import type { PackageImport } from "../dependencies/draft.js";
import {
  findPackage,
  type Installed,
  isCode,
  packageFolder,
  packageOfSpecifier,
  readManifest,
  requires,
} from "../dependencies/installed.js";
import { isEsModule, kindOf, readSource } from "../dependencies/module-facts.js";
import { INSTALLED_FILES, resolveAsBun, resolveAsNode } from "../dependencies/node-resolution.js";
import { placeAtTop } from "../dependencies/place.js";
import { nodesOf } from "../syntax.js";
import { forwardFile, forwardSpecifier, isForwarder, leadsToAwait } from "./forwarders.js";
import { isOfSdk } from "./known-sdk.js";
import { fileInsteadOf } from "./needs.js";

/** What the plugin has seen. */
export interface Seen {
  readonly imports: PackageImport[];
  readonly unbundlable: string[];
  /** The `import` statements of packages that name a package that is not installed. */
  readonly missing: { readonly importer: string; readonly specifier: string }[];
  readonly problems: string[];
}

export function nothingSeen(): Seen {
  return { imports: [], missing: [], unbundlable: [], problems: [] };
}

/** Bun takes its stand-in for a package before it asks any plugin, so such an import is marked first. */
const INSTALLED = "installed:";

export function markInstalled(source: string, path: string): string {
  return renameStandIns(source, path, (name) => (findPackage(name, dirname(path)) ? INSTALLED + name : name));
}

export function withoutMark(specifier: string): string {
  return specifier.replace(INSTALLED, "");
}

export function packageResolution(isShipped: (found: Installed) => boolean, isForNode: boolean, seen: Seen): BunPlugin {
  /** Undefined leaves an import to the bundler. */
  function resolve({ path: written, importer, kind: how }: OnResolveArgs): OnResolveResult | undefined {
    const request: Request = { specifier: withoutMark(written), importer, how };
    const { specifier } = request;
    if (isForwarder(importer)) return { path: specifier, external: true };
    const importingPackage = packageFolder(importer);
    if (specifier.startsWith("#"))
      return found(
        importingPackage && !isForNode && bundlerMayPickOtherFile(importingPackage) && fileNodeWouldLoad(request),
      );
    const name = packageOfSpecifier(specifier);
    const hasStandIn = BUN_STAND_INS.includes(specifier);
    if (!name || (!hasStandIn && (isBuiltin(specifier) || name === "bun"))) return undefined;

    const folder = findPackage(name, dirname(importer));
    if (!folder) {
      const mayBeAbsent = importingPackage && !hasStandIn && !requires(importingPackage, name);
      return mayBeAbsent ? failWhenLoaded(request, seen) : undefined;
    }
    const file = fileNodeWouldLoad(request) ?? (packageFolder(folder) ? undefined : resolveAsBun(specifier, importer));
    const imported = { name, folder, importer, file, isResolvedOnly: how === "require-resolve" };
    if (folder !== importingPackage) seen.imports.push(imported);
    if (!imported.isResolvedOnly && !isShipped(imported)) return bundled(request, imported);
    return isForNode ? shippedForNode(request, imported) : shipped(request, imported, seen);
  }

  function bundled(request: Request, { name, folder, file }: PackageImport): OnResolveResult | undefined {
    const { specifier, importer } = request;
    if (isOfSdk(name)) return found(file && fileInsteadOf(file));
    if (!file) {
      // The package is installed, but lacks this path.
      return packageFolder(importer) && !resolveAsBun(specifier, importer) ? failWhenLoaded(request, seen) : undefined;
    }
    const inner = join(folder, specifier.slice(name.length));
    const mustOverrideBundler = BUN_STAND_INS.includes(specifier) || [folder, inner].some(bundlerMayPickOtherFile);
    return found(mustOverrideBundler && !isForNode && file);
  }

  return {
    name: "packages",
    setup(build) {
      build.onResolve({ filter: /^[^./]/ }, (args) => (args.kind.startsWith("entry") ? undefined : resolve(args)));
    },
  };
}

interface Request {
  readonly specifier: string;
  readonly importer: string;
  readonly how: OnResolveArgs["kind"];
}

const found = (path: string | false | undefined): OnResolveResult | undefined => (path ? { path } : undefined);

function fileNodeWouldLoad({ specifier, importer, how }: Request): string | undefined {
  return resolveAsNode(specifier, importer, kindOf(how), INSTALLED_FILES);
}

/** Left to itself, the bundler prefers a `module` field, and a `bun` entry that was written for browsers. */
function bundlerMayPickOtherFile(folder: string): boolean {
  const { exports, module, "jsnext:main": older } = readManifest(folder);
  return exports ? INSTALLED_FILES.manifest(folder) !== readManifest(folder) : Boolean(module ?? older);
}

/** As on Node, the import throws when it runs, so that a package can try an optional one. */
function failWhenLoaded({ specifier, importer, how }: Request, seen: Seen): OnResolveResult {
  if (how === "import-statement") seen.missing.push({ importer, specifier });
  return { path: specifier, external: true };
}

function shipped(request: Request, imported: PackageImport, seen: Seen): OnResolveResult {
  const { specifier, importer, how } = request;
  const { name, folder, file } = imported;
  const path = BUN_STAND_INS.includes(specifier) ? installedSpecifier(name, folder) : specifier;
  if (how.startsWith("require") || !file || !isCode(file)) return { path, external: true };
  if (isCommonJs(request, file)) return { path: forwardSpecifier(path) };
  const place = placeAtTop(imported, file);
  const mustWait = isEsModule(file) && (how === "dynamic-import" || leadsToAwait(file));
  if (!mustWait) return { path: forwardFile(place, file) };
  if (how === "import-statement" && reexports(request)) {
    if (packageFolder(importer)) seen.unbundlable.push(importer);
    else
      seen.problems.push(
        `${relative(".", importer)} has \`export *\` of ${name}, which awaits as it loads. Name its exports`,
      );
  }
  return { path: `task:${place}`, external: true };
}

/** Node loads it from its files, and can `require` an ES module. */
function shippedForNode(request: Request, { file }: PackageImport): OnResolveResult {
  const { specifier, how } = request;
  const isForwarded = how === "import-statement" && file && (isCommonJs(request, file) || reexports(request));
  return isForwarded ? { path: forwardSpecifier(specifier) } : { path: specifier, external: true };
}

/** The bundler writes broken code for an `export *` of what it leaves to run time. */
function reexports({ importer, specifier }: Request): boolean {
  const source = attempt(() => readSource(importer), "");
  return nodesOf(source, importer, ({ type }) => type === "Program").some(
    ([node]) => node.type === "ExportAllDeclaration" && node.source.value === specifier,
  );
}

/** Whether `import` and `require` load one and the same CommonJS file. */
function isCommonJs({ specifier, importer }: Request, file: string): boolean {
  return isCode(file) && !isEsModule(file) && file === resolveAsNode(specifier, importer, "require", INSTALLED_FILES);
}
