// Packages as they lie on disk, in npm's, Bun's and pnpm's layouts alike.

import { existsSync, readdirSync, readFileSync, realpathSync } from "node:fs";
import { dirname, join } from "node:path";
import type { Exports, Imports } from "resolve.exports";
import { attempt } from "../../../runtime/errors.js";
import { UserError } from "../../user-error.js";
import { withSlashes } from "../folders.js";
import { filesUnder } from "./task-files.js";

type Versions = Readonly<Record<string, string>>;

export interface Manifest {
  readonly name?: string;
  readonly version?: string;
  readonly type?: string;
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

/** For a process that makes one build, during which nothing is installed. */
export function remembered<T>(read: (key: string) => T): (key: string) => T {
  const known = new Map<string, T>();
  return (key) => {
    if (!known.has(key)) known.set(key, read(key));
    return known.get(key) as T;
  };
}

export const readManifest = remembered((folder): Manifest => {
  const path = join(folder, "package.json");
  // Some packages hold broken ones, as data for their tests.
  return existsSync(path) ? attempt(() => JSON.parse(readFileSync(path, "utf8").replace(/^\uFEFF/, "")), {}) : {};
});

/** The folder of the nearest package.json, from `folder` up. */
export function scopeOf(folder: string): string {
  return existsSync(join(folder, "package.json")) || folder === dirname(folder) ? folder : scopeOf(dirname(folder));
}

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

export function findPackage(name: string, from: string): string | undefined {
  const candidate = join(from, "node_modules", name);
  if (existsSync(join(candidate, "package.json"))) return realpathSync(candidate);
  return from === dirname(from) ? undefined : findPackage(name, dirname(from));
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

export interface Mentions {
  /** Every text in quotes that could be a package's name. */
  readonly quoted: ReadonlySet<string>;
  /** Those that stand in a `require` or an `import`. */
  readonly imported: ReadonlySet<string>;
}

const QUOTED =
  /(\brequire(?:\.resolve)?\(\s*|\bimport\(\s*|\bfrom\s*)?["'`]((?:@[\w.-]+\/)?[a-z\d][\w.-]*)(?:\/[\w./*-]*)?["'`]/g;

export function mentionsIn(sources: Iterable<string>): Mentions {
  const [quoted, imported] = [new Set<string>(), new Set<string>()];
  for (const source of sources) {
    for (const [, keyword, name = ""] of source.matchAll(QUOTED)) {
      quoted.add(name);
      if (keyword) imported.add(name);
    }
  }
  return { quoted, imported };
}

/** The file that a path without its extension names. */
export function moduleAt(stem: string): string | undefined {
  return ["ts", "tsx", "mts", "cts", "js", "mjs", "cjs", "jsx"].map((type) => `${stem}.${type}`).find(existsSync);
}

export function isCode(file: string): boolean {
  return /\.[cm]?[jt]sx?$/.test(file);
}

const NOT_RUN =
  /(^|\/)(tests?|__tests__|examples?|bench(marks?)?|docs?|scripts|bin)\/|\.(test|spec|config)\.|^\.|^(test|bench|gulpfile)[^/]*$/i;

/** The paths of a package's code, leaving out its tests and tools. */
export function codeFilesOf(folder: string): string[] {
  return filesOf(folder)
    .filter((file) => isCode(file) && !NOT_RUN.test(file) && !/\.d\.[cm]?ts$/.test(file))
    .map((file) => join(folder, file));
}

export const codeTextsOf = remembered((folder): string[] =>
  codeFilesOf(folder).map((path) => readFileSync(path, "utf8")),
);

export const mentionsOf = remembered((folder): Mentions => mentionsIn(codeTextsOf(folder)));

/** Whether the package in `folder` declares that it cannot do without `name`. */
export function requires(folder: string, name: string): boolean {
  const { dependencies = {}, optionalDependencies = {} } = readManifest(folder);
  return name in dependencies && !(name in optionalDependencies);
}

/** The folder that holds the outermost node_modules on a path. */
export function installRootOf(path: string): string | undefined {
  return /^.*?(?=[\\/]node_modules[\\/])/.exec(path)?.[0];
}
