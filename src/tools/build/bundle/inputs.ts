// What went into a bundle.

import { readFileSync } from "node:fs";
import { isBuiltin } from "node:module";
import { resolve } from "node:path";
import type { BuildMetafile } from "bun";
import { isOurs } from "../../package-root.js";

export function inputsOf(metafile: BuildMetafile): string[] {
  return Object.keys(metafile.inputs).map((path) => resolve(path));
}

export function packageFolder(path: string): string | undefined {
  return /^.*[\\/]node_modules[\\/](?:@[^\\/]+[\\/])?[^\\/]+/.exec(path)?.[0];
}

/** The user's own modules. */
export function ownSources(metafile: BuildMetafile): string[] {
  return inputsOf(metafile).filter((path) => !packageFolder(path) && !isOurs(path) && /\.[cm]?[jt]sx?$/.test(path));
}

/** Whether it uses more of Bun than a function of plain JavaScript. A wrong guess only costs start-up time. */
export function isLargeFunction(metafile: BuildMetafile): boolean {
  const hasPackages = inputsOf(metafile).some(
    (path) => !isOurs(path) && !(packageFolder(path) ?? "typebox").endsWith("typebox"),
  );
  const hasBuiltins = Object.values(metafile.inputs).some(({ imports }) =>
    imports.some(({ path, external, kind }) => isBuiltin(path) || (external && kind !== "dynamic-import")),
  );
  return (
    hasPackages ||
    hasBuiltins ||
    ownSources(metafile).some((path) => /\b(fetch|crypto|Bun|awslambda)\b/.test(readFileSync(path, "utf8")))
  );
}
