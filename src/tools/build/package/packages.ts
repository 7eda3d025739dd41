// Ships a package as files: the versions that are installed, with the target's binaries.

import { existsSync, readFileSync, realpathSync } from "node:fs";
import { dirname, join } from "node:path";
import { UserError } from "../../user-error.js";
import { download } from "../download.js";
import type { Architecture, Progress } from "../options.js";
import { elfArchitecture } from "../pack/elf.js";
import { filesUnder, type TaskFiles } from "./task-files.js";

type Versions = Readonly<Record<string, string>>;

interface Manifest {
  readonly name: string;
  readonly version?: string;
  readonly dependencies?: Versions;
  readonly optionalDependencies?: Versions;
  readonly peerDependencies?: Versions;
  readonly os?: string | string[];
  readonly cpu?: string | string[];
  readonly libc?: string | string[];
}

export interface ShipOptions {
  /** Where the search for each package starts. */
  readonly from: string;
  readonly architecture: Architecture;
  readonly progress: Progress;
}

export function readManifest(folder: string): Manifest {
  return JSON.parse(readFileSync(join(folder, "package.json"), "utf8").replace(/^\uFEFF/, ""));
}

/** By convention, as in `@img/sharp-linux-arm64` and `@napi-rs/canvas-linux-x64-gnu`. */
export function isPlatformPackage(name: string, architecture: Architecture): boolean {
  return (
    /linux/.test(name) && !/musl/.test(name) && (architecture === "x64" ? /x64|x86_64/ : /arm64|aarch64/).test(name)
  );
}

function findPackage(name: string, from: string): string | undefined {
  for (let folder = from; ; folder = dirname(folder)) {
    const candidate = join(folder, "node_modules", name);
    if (existsSync(join(candidate, "package.json"))) return realpathSync(candidate);
    if (folder === dirname(folder)) return undefined;
  }
}

export function requirePackage(name: string, from: string): string {
  const folder = findPackage(name, from);
  if (!folder) throw new UserError(`The package ${name} is not installed, so it cannot be shipped. Install it first`);
  return folder;
}

export async function packageFiles(names: readonly string[], options: ShipOptions): Promise<TaskFiles> {
  const files: TaskFiles = new Map();
  /** From a folder in the task root to the package there. */
  const placed = new Map<string, string>();
  const queue = names.map((name) => ({ name, folder: requirePackage(name, options.from), parent: "" }));

  // Breadth first, so that the nearest packages get the top level.
  for (const { name, folder, parent } of queue) {
    const visible = visibleFrom(parent, name).find((place) => placed.has(place));
    if (visible && placed.get(visible) === folder) continue;
    const place = `${visible ? parent : ""}node_modules/${name}/`;
    placed.set(place, folder);
    const own = filesUnder(folder).filter((file) => !/^(node_modules|\.git)\/|\.d\.[cm]?ts$/.test(file));
    for (const file of forTarget(name, folder, own, options.architecture)) files.set(place + file, join(folder, file));
    for (const dependency of await dependenciesOf(folder, options)) queue.push({ ...dependency, parent: place });
  }
  return files;
}

/** The places where a package in `parent` would look for `name`, nearest first. */
function visibleFrom(parent: string, name: string): string[] {
  const outer = parent.slice(0, Math.max(parent.lastIndexOf("node_modules/"), 0));
  return [`${parent}node_modules/${name}/`, ...(parent ? visibleFrom(outer, name) : [])];
}

async function dependenciesOf(folder: string, options: ShipOptions): Promise<{ name: string; folder: string }[]> {
  const { dependencies = {}, optionalDependencies = {}, peerDependencies = {} } = readManifest(folder);
  const found: { name: string; folder: string }[] = [];
  for (const [name, version] of Object.entries({ ...peerDependencies, ...dependencies, ...optionalDependencies })) {
    if (name.startsWith("@types/")) continue;
    const optional = name in optionalDependencies;
    let source = name in dependencies && !optional ? requirePackage(name, folder) : findPackage(name, folder);
    if (!source && optional && isPlatformPackage(name, options.architecture))
      source = await download(
        name,
        version,
        `Check the network, or install it: bun install --os=linux --cpu=${options.architecture}`,
        options.progress,
      );
    if (source && (!optional || suits(readManifest(source), options.architecture)))
      found.push({ name, folder: source });
  }
  return found;
}

function suits({ os, cpu, libc }: Manifest, architecture: Architecture): boolean {
  const allows = (field: string | string[] | undefined, value: string): boolean => {
    const list = [field ?? []].flat();
    return list.includes(value) || list.every((item) => item.startsWith("!") && item !== `!${value}`);
  };
  return allows(os, "linux") && allows(cpu, architecture) && allows(libc, "glibc");
}

/** Drops other platforms' addons, and fails if none is left. */
function forTarget(name: string, folder: string, files: readonly string[], architecture: Architecture): string[] {
  const addons = files.filter((file) => file.endsWith(".node"));
  const foreign = addons.filter((file) => elfArchitecture(readFileSync(join(folder, file))) !== architecture);
  if (addons.length > 0 && foreign.length === addons.length) {
    throw new UserError(
      `${name} has no native addon for Linux on ${architecture}. Install it on such a machine and build there, or choose another --target`,
    );
  }
  return files.filter((file) => !foreign.includes(file));
}
