// From a function's settings to what its build takes.

import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { checkBunVersion, NATIVE_BUN } from "../build/bun-release.js";
import type { BuildOptions, ProgramOptions } from "../build/options.js";
import { UserError } from "../user-error.js";
import { definesAndLoaders } from "./defines-and-loaders.js";
import { entryAndHandler } from "./entry.js";
import { keysOf, PROGRAM } from "./setting-table.js";
import type { Settings } from "./settings.js";

export function programOptions(settings: Settings): ProgramOptions & { readonly entry: string } {
  return { ...codeSettings(settings), ...entryAndHandler(settings.entry, settings.handler) };
}

export function buildOptions(settings: Settings, givenEntry: string | undefined): BuildOptions {
  const { layer, target = "bun-linux-x64", outdir = "dist", zip = true, pack = true } = settings;
  if (layer && givenEntry) throw new UserError("The layer holds no function. Leave out the entry, or --layer");
  if (layer && target === "node")
    throw new UserError("The layer is a Bun runtime. Use --target=bun-linux-x64 or bun-linux-arm64");
  if (layer)
    return { ...codeSettings(settings), native: false, entry: undefined, target, outdir: resolve(outdir), zip, pack };
  const { package: packaging = "single", base } = settings;
  if (settings.native) checkNative(settings);
  if (settings.server && target === "node")
    throw new UserError("--server needs bunstrap's own runtime. Use a Bun --target");
  if (packaging !== "single" && target === "node")
    throw new UserError(
      `--package=${packaging} holds Bun, and --target=node runs on AWS's Node.js. Use --package=single`,
    );
  return { ...programOptions(settings), target, outdir: resolve(outdir), zip, pack, package: packaging, base };
}

function checkNative({ target, snapStart }: Settings): void {
  if (target === "node") throw new UserError("--native compiles for Bun. Use a Bun --target");
  if (snapStart)
    throw new UserError("Native code cannot renew Math.random after a snapshot. Leave out --native, or --snap-start");
}

function codeSettings(settings: Settings): Omit<ProgramOptions, "entry"> {
  const { external, bundle, fromLayer, plugin, tsconfig, native } = settings;
  const bun = settings.bun ?? (native ? NATIVE_BUN : undefined);
  const places = Object.entries({ bundle, external, "from-layer": fromLayer }).flatMap(([flag, names = []]) =>
    [...new Set(names)].map((name) => ({ flag, name })),
  );
  for (const [name, [first, second]] of Map.groupBy(places, (it) => it.name))
    if (second) throw new UserError(`${name} is named by both --${first?.flag} and --${second.flag}. Keep one`);
  if (bun) checkBunVersion(bun);
  if (native && Bun.semver.order(bun ?? "", NATIVE_BUN) < 0)
    throw new UserError(`--native needs Bun ${NATIVE_BUN} or later. Leave out --bun ${bun}`);
  return {
    ...Object.fromEntries(keysOf(PROGRAM).map((key) => [key, settings[key]])),
    bun,
    ...definesAndLoaders(settings),
    plugin: plugin?.map((path) => existing(path, "--plugin")),
    tsconfig: tsconfig && existing(tsconfig, "--tsconfig"),
  };
}

function existing(path: string, flag: string): string {
  if (existsSync(path)) return resolve(path);
  throw new UserError(`${flag} ${path} does not exist. Paths are relative to ${process.cwd()}`);
}

/** For `deploy --runtime`. */
export function runtimeOptions(settings: Settings): BuildOptions {
  if (settings.target === "node")
    throw new UserError("The runtime is Bun. Use --target=bun-linux-x64 or bun-linux-arm64");
  return { ...buildOptions({ ...settings, layer: true }, undefined), base: settings.base };
}
