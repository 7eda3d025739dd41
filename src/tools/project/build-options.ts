// From a function's settings to what its build takes.

import { resolve } from "node:path";
import { checkBunVersion } from "../build/bun-release.js";
import type { BuildOptions, ProgramOptions } from "../build/options.js";
import { UserError } from "../user-error.js";
import { entryAndHandler } from "./entry.js";
import type { Settings } from "./settings.js";

export function programOptions(settings: Settings): ProgramOptions & { readonly entry: string } {
  return { ...codeSettings(settings), ...entryAndHandler(settings.entry, settings.handler) };
}

export function buildOptions(settings: Settings, givenEntry: string | undefined): BuildOptions {
  const { layer, target = "bun-linux-x64", outdir = "dist", zip = true, pack = true } = settings;
  if (layer && givenEntry) throw new UserError("The layer holds no function. Leave out the entry, or --layer");
  if (layer && target === "node")
    throw new UserError("The layer is a Bun runtime. Use --target=bun-linux-x64 or bun-linux-arm64");
  if (layer) return { ...codeSettings(settings), entry: undefined, target, outdir: resolve(outdir), zip, pack };
  const { package: packaging = "single", base } = settings;
  if (settings.server && target === "node")
    throw new UserError("--server needs bunstrap's own runtime. Use a Bun --target");
  if (packaging !== "single" && target === "node")
    throw new UserError(
      `--package=${packaging} holds Bun, and --target=node runs on AWS's Node.js. Use --package=single`,
    );
  return { ...programOptions(settings), target, outdir: resolve(outdir), zip, pack, package: packaging, base };
}

function codeSettings({
  handler,
  transport,
  stream,
  include,
  external,
  bundle,
  bun,
  server,
}: Settings): Omit<ProgramOptions, "entry"> {
  const both = bundle?.find((name) => external?.includes(name));
  if (both) throw new UserError(`${both} is named by both --bundle and --external. Keep one`);
  if (bun) checkBunVersion(bun);
  return { handler, transport, stream, include, external, bundle, bun, server };
}

/** For `deploy --runtime`. */
export function runtimeOptions(settings: Settings): BuildOptions {
  if (settings.target === "node") throw new UserError("The runtime is Bun. Use --target=bun-linux-x64 or bun-linux-arm64");
  return { ...buildOptions({ ...settings, layer: true }, undefined), base: settings.base };
}
