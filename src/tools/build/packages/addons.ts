// Native addons, which run only on the platform that they were built for.

import { join } from "node:path";
import { UserError } from "../../user-error.js";
import { elfArchitecture, neededVersions } from "../executable/elf.js";
import type { Architecture, Platform, Progress } from "../options.js";
import { existsSync, readFileSync } from "../reuse/disk.js";
import { type Dependency, filesOf, readManifest } from "./installed.js";
import { isPlatformPackage } from "./platforms.js";

/** That of Amazon Linux 2023. */
const LAMBDAS_GLIBC = "2.34";

export function isNative(file: string): boolean {
  return /\.(node|so(\.\d+)*)$/.test(file);
}

export function looksForAddon(folder: string): boolean {
  const platforms = Object.keys(readManifest(folder).optionalDependencies ?? {});
  return (
    platforms.some((name) => isPlatformPackage(name, "x64")) ||
    ["binding.gyp", "prebuilds"].some((file) => existsSync(join(folder, file)))
  );
}

/** A package's files without other platforms' addons. It fails if no addon is left. */
export function filesForTarget(
  { name, folder, isOptional }: Dependency,
  platform: Platform,
  progress: Progress,
): string[] {
  const files = filesOf(folder);
  const addons = files.filter((file) => file.endsWith(".node"));
  if (addons.length === 0 && files.includes("binding.gyp") && !isOptional && !readManifest(folder).optionalDependencies)
    progress.warn(`${name} has native code that has not been compiled. Let its install script run, then build again`);
  const foreign = platform === "here" ? [] : addons.filter((file) => !runsOn(platform, join(folder, file)));
  if (addons.length > 0 && foreign.length === addons.length && !isOptional) {
    throw new UserError(
      `${name} has no native addon for Linux on ${platform}. Install it on such a machine and build there, or choose another --target`,
    );
  }
  return files.filter((file) => !foreign.includes(file));
}

function runsOn(architecture: Architecture, path: string): boolean {
  const file = readFileSync(path);
  const isForMusl = file.includes("libc.musl-") && neededVersions(file).length === 0;
  return elfArchitecture(file) === architecture && !isForMusl;
}

/** Why Lambda's C library cannot load a native file. Undefined if it can. */
export function glibcProblem(path: string): string | undefined {
  const byNumber = (a: string, b: string): number => a.localeCompare(b, "en", { numeric: true });
  const needed = neededVersions(readFileSync(path)).flatMap((version) => /^GLIBC_(\d.*)/.exec(version)?.[1] ?? []);
  const newest = needed.sort(byNumber).at(-1);
  if (!newest || byNumber(newest, LAMBDAS_GLIBC) <= 0) return undefined;
  return `needs glibc ${newest}, and Amazon Linux 2023 has ${LAMBDAS_GLIBC}`;
}
