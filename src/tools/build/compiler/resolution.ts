// Decides what each import of a package means: code for the bundle, or something to load at run time.

import { isBuiltin } from "node:module";
import { dirname, join, relative } from "node:path";
import type { BunPlugin, OnResolveArgs, OnResolveResult } from "bun";
import { attempt } from "../../../runtime/errors.js";
import type { PackageImport } from "../dependencies/draft.js";
import { findPackage, type Installed, isCode, nameIn, packageFolder, readManifest } from "../dependencies/installed.js";
import { isEsModule, readSource } from "../dependencies/module-facts.js";
import { BUN_STAND_INS, installedSpecifier, renameStandIns } from "../dependencies/node-entries.js";
import { INSTALLED_FILES, resolveAsNode } from "../dependencies/node-resolution.js";
import { placeAtTop } from "../dependencies/place.js";
import { nodesOf } from "../syntax.js";
import { forwardFile, forwardSpecifier, isForwarder, leadsToAwait } from "./forwarders.js";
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
  return renameStandIns(source, (name) => (findPackage(name, dirname(path)) ? INSTALLED + name : name));
}

export function withoutMark(specifier: string): string {
  return specifier.replace(INSTALLED, "");
}

/** The ES modules of the AWS SDK are the same code as its CommonJS, and shake down to three quarters of it. */
const SDK = /^@(aws-sdk|aws-crypto|smithy)\//;

export function packageResolution(isShipped: (found: Installed) => boolean, isForNode: boolean, seen: Seen): BunPlugin {
  function resolve({ path: written, importer, kind: how }: OnResolveArgs): OnResolveResult | undefined {
    const specifier = withoutMark(written);
    if (isForwarder(importer)) return { path: specifier, external: true };
    const kind = how.startsWith("require") ? "require" : "import";
    const user = packageFolder(importer);
    const forNode = (): string | undefined => resolveAsNode(specifier, importer, kind, INSTALLED_FILES);
    if (specifier.startsWith("#")) return found(user && !isForNode && isMisread(user) && forNode());
    const name = nameIn(specifier);
    const hasStandIn = BUN_STAND_INS.includes(specifier);
    if (!name || (!hasStandIn && (isBuiltin(specifier) || name === "bun"))) return undefined;

    const folder = findPackage(name, dirname(importer));
    if (!folder) return user && !hasStandIn ? missing({ specifier, importer, how }, user, seen) : undefined;
    const file = forNode() ?? (packageFolder(folder) ? undefined : locate(specifier, importer));
    const imported = { name, folder, importer, file, isResolvedOnly: how === "require-resolve" };
    if (folder !== user) seen.imports.push(imported);
    if (imported.isResolvedOnly || isShipped(imported))
      return (isForNode ? shippedForNode : shipped)({ specifier, importer, how }, imported, seen);

    if (SDK.test(name)) return found(file && fileInsteadOf(file));
    const isDecided =
      !isForNode && (hasStandIn || isMisread(folder) || isMisread(join(folder, specifier.slice(name.length))));
    if (file && isDecided) return { path: file };
    return user && !file && !locate(specifier, importer)
      ? missing({ specifier, importer, how }, undefined, seen)
      : undefined;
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

/** Whether the bundler, left to itself, may take another file of the package than Node does. */
function isMisread(folder: string): boolean {
  const { exports, module, "jsnext:main": older } = readManifest(folder);
  return exports ? INSTALLED_FILES.manifest(folder) !== readManifest(folder) : Boolean(module ?? older);
}

/** As on Node, it throws when it is loaded. A package that `user` declares it cannot do without is an error now. */
function missing(
  { specifier, importer, how }: Request,
  user: string | undefined,
  seen: Seen,
): OnResolveResult | undefined {
  const { dependencies = {}, optionalDependencies = {} } = user ? readManifest(user) : {};
  const name = nameIn(specifier) ?? "";
  if (name in dependencies && !(name in optionalDependencies)) return undefined;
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

/** Bun also finds TypeScript by a path that ends in `.js`, or has no extension. */
function locate(specifier: string, importer: string): string | undefined {
  return attempt(() => Bun.resolveSync(specifier, dirname(importer)), undefined);
}

/** Whether `import` and `require` load one and the same CommonJS file. */
function isCommonJs({ specifier, importer }: Request, file: string): boolean {
  return isCode(file) && !isEsModule(file) && file === resolveAsNode(specifier, importer, "require", INSTALLED_FILES);
}
