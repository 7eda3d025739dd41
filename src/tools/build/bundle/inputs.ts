// What went into a bundle.

import { resolve } from "node:path";
import type { BuildMetafile } from "bun";
import { isOurs } from "../../package-root.js";

export function inputsOf(metafile: BuildMetafile): string[] {
  return Object.keys(metafile.inputs).map((path) => resolve(path));
}

export function packageFolder(path: string): string | undefined {
  return /^.*[\\/]node_modules[\\/](?:@[^\\/]+[\\/])?[^\\/]+/.exec(path)?.[0];
}

export function packageName(path: string): string | undefined {
  return packageFolder(path)?.replaceAll("\\", "/").split("/node_modules/").at(-1);
}

/** The user's own modules. */
export function ownSources(metafile: BuildMetafile): string[] {
  return inputsOf(metafile).filter((path) => !packageFolder(path) && !isOurs(path) && /\.[cm]?[jt]sx?$/.test(path));
}
