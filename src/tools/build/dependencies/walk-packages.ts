// Follows shipped packages from file to file, to find all the packages that they may load.

import { realpathSync } from "node:fs";
import { isBuiltin } from "node:module";
import { dirname, join, resolve } from "node:path";
import { isFromLayer } from "../../../runtime/layer-names.js";
import { download } from "../download.js";
import type { Architecture, Progress } from "../options.js";
import { BUN_STAND_INS } from "./bun-overrides.js";
import {
  codeFilesOf,
  filesOf,
  findPackage,
  type Installed,
  installRootOf,
  isCode,
  packageFolder,
  packageOfSpecifier,
  readManifest,
} from "./installed.js";
import { factsOf, type Import } from "./module-facts.js";
import { INSTALLED_FILES, isPath, resolveAsBun, resolveAsNode } from "./node-resolution.js";
import { isPlatformPackage, suits } from "./platforms.js";
import { prunedRootOf } from "./pruned.js";
import { isInside } from "./task-files.js";

export interface Destination {
  /** Undefined is this machine, whose installed binaries then suit. */
  readonly architecture: Architecture | undefined;
  /** Whether a package that nothing requires belongs to the function, and not to its tooling. */
  readonly isWanted: (found: Installed) => boolean;
  /** The patterns of `--from-layer`. */
  readonly fromLayer: readonly string[];
  readonly progress: Progress;
}

export interface Dependency extends Installed {
  readonly isOptional: boolean;
}

/** From each package's folder to the packages that it may load. */
export type Graph = ReadonlyMap<string, readonly Dependency[]>;

export interface Walked {
  readonly graph: Graph;
  /** The files that some import leads to. */
  readonly reached: ReadonlySet<string>;
}

export interface Starts {
  /** The folders of the packages that must be shipped. */
  readonly packages: Iterable<string>;
  /** Those of them whose files the user may load in any way. */
  readonly whole: ReadonlySet<string>;
  /** The files of a package that the function imports. */
  readonly entriesOf: (folder: string) => readonly string[];
}

/** Node's way, and for TypeScript in a workspace Bun's, which follows tsconfig.json. */
export function resolveInstalled({ specifier, kind }: Import, importer: string): string | undefined {
  if (isBuiltin(specifier) && !BUN_STAND_INS.includes(specifier)) return undefined;
  const found = resolveAsNode(specifier, importer, kind, INSTALLED_FILES);
  if (found || packageFolder(importer)) return found;
  const file = resolveAsBun(specifier, importer);
  return file && INSTALLED_FILES.file(file);
}

export function entriesOfPackage({ name, folder }: Installed): string[] {
  const specifier = readManifest(folder).exports ? (readManifest(folder).name ?? name) : "./";
  const importer = join(folder, "package.json");
  return (["require", "import"] as const).flatMap(
    (kind) => resolveAsNode(specifier, importer, kind, INSTALLED_FILES) ?? [],
  );
}

export async function walkPackages(starts: Starts, destination: Destination): Promise<Walked> {
  const walker = new Walker(starts, destination);
  for (const folder of starts.packages) await walker.addPackage(folder);
  await walker.followFiles();
  return { graph: walker.graph, reached: new Set(walker.files.keys()) };
}

class Walker {
  readonly graph = new Map<string, Dependency[]>();
  /** From each file that may be loaded to the folder of its package. */
  readonly files = new Map<string, string>();
  readonly #starts: Starts;
  readonly #destination: Destination;
  readonly #loadingByName = new Set<string>();

  constructor(starts: Starts, destination: Destination) {
    this.#starts = starts;
    this.#destination = destination;
  }

  /** With what its manifest says that it needs, since code that no one could foresee may load that too. */
  async addPackage(folder: string): Promise<void> {
    if (this.graph.has(folder)) return;
    this.graph.set(folder, []);
    // Whoever pruned it has followed its files already.
    if (prunedRootOf(folder)) return this.#linkAllDeclared(folder);
    this.#reach(this.#starts.entriesOf(folder), folder);
    if (this.#starts.whole.has(folder)) this.#reach([...codeFilesOf(folder), ...otherFilesOf(folder)], folder);
    for (const name of promisedBy(folder)) {
      const found = await this.#find(name, folder);
      // One that lies further up is the project's own, unless some file turns out to import it.
      if (found && isInstalledWith(found, folder)) await this.#link(folder, found);
    }
  }

  async followFiles(): Promise<void> {
    // A Map's iterator visits what is added on the way.
    for (const [file, folder] of this.files) {
      if (!isCode(file) || prunedRootOf(folder)) continue;
      const { imports, prefixes, loadsByName } = factsOf(file);
      for (const imported of imports) await this.#follow(imported, file, folder);
      for (const prefix of prefixes) this.#reach(filesWithPrefix(prefix, file, folder), folder);
      if (loadsByName) await this.#linkAllDeclared(folder);
    }
  }

  async #follow(imported: Import, importer: string, folder: string): Promise<void> {
    const file = resolveInstalled(imported, importer);
    if (file && (packageFolder(file) ?? folder) === folder && isInside(folder, file))
      return this.#reach([file], folder);
    const { specifier } = imported;
    if (isBuiltin(specifier) && !BUN_STAND_INS.includes(specifier)) return;
    // An import such as `#dep` or `../other` can lead to another package too.
    const name = packageOfSpecifier(specifier) ?? (file && readManifest(packageFolder(file) ?? "").name);
    const found = name && (await this.#find(name, folder, isPath(specifier) ? folder : dirname(importer)));
    if (!found) return;
    await this.#link(folder, found);
    if (file && isInside(found.folder, file)) this.#reach([file], found.folder);
  }

  /** A package that computes a name may load any that it declares, such as one of its optional drivers. */
  async #linkAllDeclared(folder: string): Promise<void> {
    if (this.#loadingByName.has(folder)) return;
    this.#loadingByName.add(folder);
    const { peerDependencies, peerDependenciesMeta } = readManifest(folder);
    for (const name of new Set([
      ...promisedBy(folder),
      ...Object.keys({ ...peerDependenciesMeta, ...peerDependencies }),
    ])) {
      const found = await this.#find(name, folder);
      if (!found) continue;
      await this.#link(folder, found);
      this.#reach(entriesOfPackage(found), found.folder);
    }
  }

  #reach(files: readonly string[], folder: string): void {
    for (const file of files) if (!this.files.has(file)) this.files.set(file, folder);
  }

  async #link(user: string, dependency: Dependency): Promise<void> {
    const known = this.graph.get(user);
    if (!known?.some(({ name }) => name === dependency.name)) known?.push(dependency);
    await this.addPackage(dependency.folder);
  }

  /** Undefined if the package is not to be shipped for `user`. */
  async #find(name: string, user: string, from = user): Promise<Dependency | undefined> {
    const { architecture, isWanted, fromLayer, progress } = this.#destination;
    if (architecture && isFromLayer(name, fromLayer)) return undefined;
    const { dependencies = {}, optionalDependencies = {} } = readManifest(user);
    const version = optionalDependencies[name];
    const pruned = prunedRootOf(user);
    const installed = findPackage(name, from);
    let folder = installed && (!pruned || isInside(pruned, installed)) ? installed : undefined;
    // A pruned install has left out what it does not need. One that has this machine's binaries needs the target's.
    const needsBinaries = !pruned || hasBinariesFor(name, user, pruned);
    if (!folder && version && architecture && isPlatformPackage(name, architecture) && needsBinaries) {
      const advice = `Check the network, or install it: bun install --os=linux --cpu=${architecture}`;
      folder = realpathSync(await download(name, version, advice, progress));
    }
    if (!folder || folder === user || name.startsWith("@types/")) return undefined;
    const found = { name, folder, isOptional: !(name in dependencies) || version !== undefined };
    if (found.isOptional && architecture && !suits(found, architecture)) return undefined;
    return pruned || promisedBy(user).includes(name) || isWanted(found) ? found : undefined;
  }
}

/** The packages that an install of this one brings along. */
function promisedBy(folder: string): string[] {
  const { dependencies, optionalDependencies, peerDependencies = {}, peerDependenciesMeta = {} } = readManifest(folder);
  const peers = Object.keys(peerDependencies).filter((name) => !peerDependenciesMeta[name]?.optional);
  return [...peers, ...Object.keys({ ...dependencies, ...optionalDependencies })];
}

/** False only if the dependency lies in a node_modules further up, and so belongs to an outer project. */
function isInstalledWith(dependency: Installed, user: string): boolean {
  const [own, other] = [user, dependency.folder].map(installRootOf);
  return !own || !other || own === other || !isInside(other, own);
}

/** Whether `root` has the sibling of this platform's package, such as the x64 one of an arm64 one. */
function hasBinariesFor(name: string, user: string, root: string): boolean {
  const family = (it: string): string => it.replace(/(linux|darwin|win32).*/, "");
  const siblings = Object.keys(readManifest(user).optionalDependencies ?? {}).filter(
    (it) => family(it) === family(name),
  );
  return siblings.some((sibling) => isInside(root, findPackage(sibling, user) ?? dirname(root)));
}

function otherFilesOf(folder: string): string[] {
  return filesOf(folder).flatMap((file) => (isCode(file) ? [] : join(folder, file)));
}

function filesWithPrefix(prefix: string, importer: string, folder: string): string[] {
  const start = prefix === "./" ? folder : resolve(dirname(importer), `${prefix}x`).slice(0, -1);
  return codeFilesOf(folder).filter((file) => file.startsWith(start));
}
