// What went into a bundle.

import { resolve } from "node:path";
import type { BuildMetafile } from "bun";
import { isOurs } from "../../package-root.js";
import { realPathOf } from "./own-source.js";
import { packageFolder } from "./package-paths.js";

export function inputsOf(metafile: BuildMetafile): string[] {
  return Object.keys(metafile.inputs).map((path) => realPathOf(resolve(path)));
}

/** The user's own modules. */
export function ownSources(metafile: BuildMetafile): string[] {
  return inputsOf(metafile).filter((path) => !packageFolder(path) && !isOurs(path) && /\.[cm]?[jt]sx?$/.test(path));
}
