// Guesses from a bundle which kinds of work its start will do.

import { readFileSync } from "node:fs";
import { isBuiltin } from "node:module";
import type { BuildMetafile } from "bun";
import { isOurs } from "../../package-root.js";
import { GROUP_NAMES, GROUPS, type Group, type GroupName } from "../pack/groups.js";
import { inputsOf } from "./inputs.js";
import { packageName } from "./package-paths.js";

/** The SDK mentions everything and uses little of it, so its needs are known and not guessed. */
const SDK = /^@(aws-sdk|aws-crypto|smithy)\//;

export function pageGroups(metafile: BuildMetafile, shipsPackages: boolean): GroupName[] {
  const inputs = inputsOf(metafile).filter((path) => !isOurs(path) && packageName(path) !== "typebox");
  const packages = new Set(inputs.flatMap((path) => packageName(path) ?? []));
  const code = inputs
    .filter((path) => /\.[cm]?[jt]sx?$/.test(path) && !SDK.test(packageName(path) ?? ""))
    .map((path) => readFileSync(path, "utf8"))
    .join("\n");
  const known: Partial<Record<GroupName, boolean>> = {
    libraries:
      packages.size > 0 ||
      Object.values(metafile.inputs).some(({ imports }) => imports.some(({ path }) => isBuiltin(path))),
    sdk: shipsPackages || packages.values().some((name) => SDK.test(name)),
    s3: packages.has("@aws-sdk/client-s3"),
    files: shipsPackages,
    sockets: shipsPackages,
  };
  const found = GROUP_NAMES.filter((name) => known[name] || (GROUPS[name] as Group).sign?.test(code));
  return found.length === 0 ? ["plain"] : [...new Set<GroupName>(["libraries", ...found, "errors", "jit"])];
}
