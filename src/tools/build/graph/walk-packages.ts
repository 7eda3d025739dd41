// Follows shipped packages from file to file, to find all the packages that they may load.

import { dirname, join, resolve } from "node:path";
import { isFromLayer } from "../../../runtime/layer-names.js";
import { download } from "../download.js";
import { isInside } from "../folders.js";
import type { Platform, Progress } from "../options.js";
import {
  codeFilesOf,
  type Dependency,
  filesOf,
  findPackage,
  type Installed,
  installRootOf,
  packageFolder,
  packageOfSpecifier,
  readManifest,
} from "../packages/installed.js";
import { isPlatformPackage, suits } from "../packages/platforms.js";
import { prunedRootOf } from "../packages/pruned.js";
import { realpathSync } from "../reuse/disk.js";
import { isCode } from "../scan/facts.js";
import type { Edge, Graph } from "./graph.js";
import { type Installation, isPartOfRuntime } from "./installation.js";

export interface Destination {
  readonly platform: Platform;
  /** The patterns of the packages that layers will hold there. */
  readonly fromLayer: readonly string[];
  readonly progress: Progress;
}

interface Starts {
  readonly named: readonly (Installed & { readonly isWhole?: boolean })[];
  readonly entering: readonly Edge[];
  /** Whether a package that nothing requires belongs to the function, and not to its tooling. */
  readonly isWanted: (found: Installed) => boolean;
}

export function isLeftOut(found: Installed, { platform, fromLayer }: Destination): boolean {
  return isFromLayer(found.name, fromLayer) || !suits(found, platform);
}

export async function walkPackages(
  { named, entering, isWanted }: Starts,
  installation: Installation,
  { platform, fromLayer, progress }: Destination,
): Promise<Pick<Graph, "packages" | "shipped">> {
  const packages = new Map<string, Dependency[]>();
  const shipped = new Map<string, string>();
  const loadingByName = new Set<string>();

  function reach(files: readonly (string | undefined)[], folder: string): void {
    for (const file of files) if (file && !shipped.has(file) && isInside(folder, file)) shipped.set(file, folder);
  }

  /** With what its manifest says that it needs, since code that no one could foresee may load that too. */
  async function add(folder: string): Promise<void> {
    if (packages.has(folder)) return;
    packages.set(folder, []);
    if (prunedRootOf(folder)) return linkAllDeclared(folder);
    for (const name of promisedBy(folder)) {
      const found = await find(name, folder);
      // One that lies further up is the project's own, unless some file turns out to import it.
      if (found && isInstalledWith(found, folder)) await link(folder, found);
    }
  }

  async function link(user: string, dependency: Dependency): Promise<void> {
    if (!packages.get(user)?.some(({ name }) => name === dependency.name)) packages.get(user)?.push(dependency);
    await add(dependency.folder);
  }

  /** A package that computes a name may load any that it declares, such as one of its optional drivers. */
  async function linkAllDeclared(folder: string): Promise<void> {
    if (loadingByName.has(folder)) return;
    loadingByName.add(folder);
    const { peerDependencies, peerDependenciesMeta } = readManifest(folder);
    for (const name of new Set([
      ...promisedBy(folder),
      ...Object.keys({ ...peerDependenciesMeta, ...peerDependencies }),
    ])) {
      const found = await find(name, folder);
      if (!found) continue;
      await link(folder, found);
      reach(installation.entriesOf(found), found.folder);
    }
  }

  async function follow(
    { specifier, target, package: entered }: Edge,
    importer: string,
    folder: string,
  ): Promise<void> {
    if (target && (packageFolder(target) ?? folder) === folder && isInside(folder, target))
      return reach([target], folder);
    const name = entered?.name ?? packageOfSpecifier(specifier);
    const found = name && !isPartOfRuntime(specifier) && (await find(name, folder, dirname(importer)));
    if (!found) return;
    await link(folder, found);
    reach([target], found.folder);
  }

  /** Undefined if the package is not to be shipped for `user`. */
  async function find(name: string, user: string, from = user): Promise<Dependency | undefined> {
    if (isFromLayer(name, fromLayer) || name.startsWith("@types/")) return undefined;
    const { dependencies = {}, optionalDependencies: { [name]: version } = {} } = readManifest(user);
    const pruned = prunedRootOf(user);
    const installed = findPackage(name, from);
    let folder = installed && (!pruned || isInside(pruned, installed)) ? installed : undefined;
    // A pruned install has left out what it does not need. One that has this machine's binaries needs the target's.
    if (
      !folder &&
      version &&
      platform !== "here" &&
      isPlatformPackage(name, platform) &&
      (!pruned || hasBinariesFor(name, user, pruned))
    ) {
      const advice = `Check the network, or install it: bun install --os=linux --cpu=${platform}`;
      folder = realpathSync(await download(name, version, advice, progress));
    }
    if (!folder || folder === user) return undefined;
    const found = { name, folder, isOptional: !(name in dependencies) || version !== undefined };
    if (found.isOptional && !suits(found, platform)) return undefined;
    return pruned || promisedBy(user).includes(name) || isWanted(found) ? found : undefined;
  }

  for (const { target, package: entered } of entering) {
    if (!entered) continue;
    reach([target], entered.folder);
    await add(entered.folder);
  }
  for (const { isWhole, ...root } of named) {
    reach([...installation.entriesOf(root), ...(isWhole ? loadableFilesOf(root.folder) : [])], root.folder);
    await add(root.folder);
  }
  // A Map's iterator visits what is added on the way.
  for (const [file, folder] of shipped) {
    const { edges, facts } = installation.moduleAt(file);
    for (const edge of edges) await follow(edge, file, folder);
    // Whoever pruned a package has followed its computed paths already.
    for (const { prefix } of prunedRootOf(folder) ? [] : facts.signs) {
      if (prefix) reach(filesWithPrefix(prefix, file, folder), folder);
      else if (prefix === "") await linkAllDeclared(folder);
    }
  }
  return { packages, shipped };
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

function loadableFilesOf(folder: string): string[] {
  return [...codeFilesOf(folder), ...filesOf(folder).flatMap((file) => (isCode(file) ? [] : join(folder, file)))];
}

function filesWithPrefix(prefix: string, importer: string, folder: string): string[] {
  const start = prefix === "./" ? folder : resolve(dirname(importer), `${prefix}x`).slice(0, -1);
  return codeFilesOf(folder).filter((file) => file.startsWith(start));
}
