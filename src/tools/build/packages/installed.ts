// Packages as they lie on disk, in npm's, Bun's and pnpm's layouts alike.

import { dirname, join, relative } from "node:path";
import type { Exports, Imports } from "resolve.exports";
import { attempt } from "../../../runtime/errors.js";
import { UserError } from "../../user-error.js";
import { filesUnder, withSlashes } from "../folders.js";
import { remembered } from "../remembered.js";
import { existsSync, readdirSync, readFileSync, realpathSync } from "../reuse/disk.js";
import { isCode, sourceAt } from "../scan/facts.js";

type Versions = Readonly<Record<string, string>>;

export interface Manifest {
  readonly name?: string;
  readonly version?: string;
  readonly type?: string;
  readonly types?: string;
  readonly sideEffects?: unknown;
  readonly main?: unknown;
  readonly module?: unknown;
  readonly "jsnext:main"?: unknown;
  readonly exports?: Exports;
  readonly imports?: Imports;
  readonly dependencies?: Versions;
  readonly devDependencies?: Versions;
  readonly optionalDependencies?: Versions;
  readonly peerDependencies?: Versions;
  readonly peerDependenciesMeta?: Readonly<Record<string, { readonly optional?: boolean }>>;
  readonly os?: string | string[];
  readonly cpu?: string | string[];
  readonly libc?: string | string[];
}

/** A package by the name under which it is imported, and its real folder. */
export interface Installed {
  readonly name: string;
  readonly folder: string;
}

/** A package at the top of a node_modules. */
export interface Root extends Installed {
  /** The folder in the task root that holds that node_modules, with a slash at its end. Default: the task root. */
  readonly home?: string | undefined;
}

export interface Dependency extends Installed {
  readonly isOptional: boolean;
}

export const readManifest = remembered((folder): Manifest => {
  const path = join(folder, "package.json");
  // Some packages hold broken ones, as data for their tests.
  return existsSync(path) ? attempt(() => JSON.parse(readFileSync(path, "utf8").replace(/^\uFEFF/, "")), {}) : {};
});

/** The folder of the nearest package.json, from `folder` up. */
export const scopeOf = remembered((folder): string =>
  existsSync(join(folder, "package.json")) || folder === dirname(folder) ? folder : scopeOf(dirname(folder)),
);

/** Undefined for a file that is in no package, as those of a workspace are not. Prisma generates `.prisma/client`. */
export function packageFolder(path: string): string | undefined {
  return /^.*[\\/]node_modules[\\/](?:(?:@[^\\/]+|\.prisma)[\\/])?[^\\/.][^\\/]*/.exec(path)?.[0];
}

export function packageName(path: string): string | undefined {
  return packageFolder(path)?.replaceAll("\\", "/").split("/node_modules/").at(-1);
}

/** Such as `express/lib/view.js`. Empty for a file that is in no package. */
export function pathFromPackageName(path: string): string {
  return /^.*\/node_modules\/(.*)/.exec(withSlashes(path))?.[1] ?? "";
}

/** `@a/b` of `@a/b/c`. Undefined for a path, or a specifier with a scheme. */
export function packageOfSpecifier(specifier: string): string | undefined {
  return /^(@[\w.~-]+\/|\.prisma\/)?\w[\w.~-]*(?=\/|$)/.exec(specifier)?.[0];
}

const packageIn = remembered((folder) => (existsSync(join(folder, "package.json")) ? realpathSync(folder) : undefined));

export function findPackage(name: string, from: string): string | undefined {
  return (
    packageIn(join(from, "node_modules", name)) ??
    (from === dirname(from) ? undefined : findPackage(name, dirname(from)))
  );
}

/** The names of the packages in a folder's own node_modules. */
export function packagesIn(folder: string): string[] {
  const modules = join(folder, "node_modules");
  const names = (existsSync(modules) ? readdirSync(modules).sort() : []).flatMap((name) =>
    /^(@|\.prisma$)/.test(name)
      ? readdirSync(join(modules, name))
          .sort()
          .map((inner) => `${name}/${inner}`)
      : [name],
  );
  return names.filter((name) => existsSync(join(modules, name, "package.json")));
}

export function requirePackage(name: string, from: string): string {
  const folder = findPackage(name, from);
  if (!folder) throw new UserError(`The package ${name} is not installed, so it cannot be shipped. Install it first`);
  return folder;
}

/** Without the packages inside it, and without what only tools read. */
export const filesOf = remembered((folder): string[] => {
  // TypeScript itself reads declarations as it runs.
  const unread = readManifest(folder).name === "typescript" ? /\.map$/ : /\.(d\.[cm]?ts(\.map)?|[cm]?js\.map)$/;
  return filesUnder(folder, (name) => name === "node_modules" || name === ".git").filter((file) => !unread.test(file));
});

const QUOTED = /["'`]((?:@[\w.-]+\/)?[a-z\d][\w.-]*)(?:\/[\w./*-]*)?["'`]/g;

/** Every text in quotes in a package's code that could be the name of another. */
export function namesQuotedIn(folder: string): string[] {
  return codeTextsOf(folder).flatMap((text) => [...text.matchAll(QUOTED)].map(([, name = ""]) => name));
}

/** The file that a path without its extension names. */
export function moduleAt(stem: string): string | undefined {
  return ["ts", "tsx", "mts", "cts", "js", "mjs", "cjs", "jsx"].map((type) => `${stem}.${type}`).find(existsSync);
}

const NOT_RUN =
  /(^|\/)(tests?|__tests__|examples?|bench(marks?)?|docs?|scripts|bin)\/|\.(test|spec|config)\.|^\.|^(test|bench|gulpfile)[^/]*$/i;

/** The paths of a package's code, leaving out its tests and tools. */
export function codeFilesOf(folder: string): string[] {
  return filesOf(folder)
    .filter((file) => isCode(file) && !NOT_RUN.test(file) && !/\.d\.[cm]?ts$/.test(file))
    .map((file) => join(folder, file));
}

export function codeTextsOf(folder: string): string[] {
  return codeFilesOf(folder).map((path) => sourceAt(path).text);
}

/** Whether the package in `folder` declares that it cannot do without `name`. */
export function requires(folder: string, name: string): boolean {
  const { dependencies = {}, optionalDependencies = {} } = readManifest(folder);
  return name in dependencies && !(name in optionalDependencies);
}

/** The folder that holds the outermost node_modules on a path. */
export function installRootOf(path: string): string | undefined {
  return /^.*?(?=[\\/]node_modules[\\/])/.exec(path)?.[0];
}

/** Whether the module's package.json says that loading it has no effects. */
export function isDeclaredPure(path: string): boolean {
  const scope = packageFolder(path) ?? scopeOf(dirname(path));
  const { sideEffects } = readManifest(scope);
  const matches = (glob: string): boolean =>
    new Bun.Glob(`**/${glob.replace(/^\.\//, "")}`).match(withSlashes(relative(scope, path)));
  return sideEffects === false || (Array.isArray(sideEffects) && !sideEffects.map(String).some(matches));
}

/** By its extension or its package.json. Undefined if that leaves it to the module's syntax. */
export function isDeclaredEsModule(path: string): boolean | undefined {
  if (/\.[cm][jt]s$/.test(path)) return /\.m[jt]s$/.test(path);
  return readManifest(scopeOf(dirname(path))).type === "module" || undefined;
}
