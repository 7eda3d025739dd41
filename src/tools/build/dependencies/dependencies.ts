// What a package that is shipped as files may load.

import { isBuiltin } from "node:module";
import { download } from "../download.js";
import type { Architecture, Progress } from "../options.js";
import { findPackage, type Installed, type Manifest, mentionsOf, readManifest, requirePackage } from "./installed.js";
import { BUN_STAND_INS } from "./node-entries.js";

export interface Destination {
  /** Undefined is this machine, whose installed binaries then suit. */
  readonly architecture: Architecture | undefined;
  /** Whether a package that nothing requires belongs to the function, and not to its tooling. */
  readonly isWanted: (found: Installed) => boolean;
  readonly progress: Progress;
}

export interface Dependency extends Installed {
  readonly isOptional: boolean;
}

/** By convention, as in `@img/sharp-linux-arm64` and `@napi-rs/canvas-linux-x64-gnu`. */
export function isPlatformPackage(name: string, architecture: Architecture): boolean {
  return (
    /linux/.test(name) && !/musl/.test(name) && (architecture === "x64" ? /x64|x86_64/ : /arm64|aarch64/).test(name)
  );
}

/** Those that it declares, and those that it imports without saying so, as far as they are installed. */
async function dependenciesOf(
  folder: string,
  { architecture, isWanted, progress }: Destination,
): Promise<Dependency[]> {
  const {
    dependencies = {},
    optionalDependencies = {},
    peerDependencies = {},
    peerDependenciesMeta = {},
  } = readManifest(folder);
  const imported = [...mentionsOf(folder).imported].filter((name) => !isBuiltin(name) || BUN_STAND_INS.includes(name));
  const declared = Object.keys({
    ...peerDependenciesMeta,
    ...peerDependencies,
    ...dependencies,
    ...optionalDependencies,
  });
  const found: Dependency[] = [];
  for (const name of new Set([...declared, ...imported.sort()])) {
    if (name.startsWith("@types/")) continue;
    const version = optionalDependencies[name];
    const isRequired = name in dependencies && !version;
    let source = isRequired ? requirePackage(name, folder) : findPackage(name, folder);
    if (!source && version && architecture && isPlatformPackage(name, architecture))
      source = await download(
        name,
        version,
        `Check the network, or install it: bun install --os=linux --cpu=${architecture}`,
        progress,
      );
    if (!source || source === folder || (architecture && !isRequired && !suits(readManifest(source), architecture)))
      continue;
    const isPromised = isRequired || version || (name in peerDependencies && !peerDependenciesMeta[name]?.optional);
    if (isPromised || isWanted({ name, folder: source })) found.push({ name, folder: source, isOptional: !isRequired });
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

/** From each package's folder to what it loads, for `roots` and all that they lead to. */
export async function withDependencies(
  roots: Iterable<string>,
  destination: Destination,
): Promise<Map<string, Dependency[]>> {
  const graph = new Map([...roots].map((folder): [string, Dependency[]] => [folder, []]));
  // A Map's iterator visits what is added on the way.
  for (const [folder, dependencies] of graph) {
    dependencies.push(...(await dependenciesOf(folder, destination)));
    for (const dependency of dependencies) if (!graph.has(dependency.folder)) graph.set(dependency.folder, []);
  }
  return graph;
}
