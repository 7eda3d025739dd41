// Guesses from a bundle which kinds of work its start will do.

import { isBuiltin } from "node:module";
import type { Draft } from "../dependencies/draft.js";
import { mentionsIn, packageName } from "../dependencies/installed.js";
import { GROUP_NAMES, GROUPS, type Group, type GroupName } from "../executable/groups.js";

/** The SDK mentions everything and uses little of it, so its needs are known and not guessed. */
const SDK = /^@(aws-sdk|aws-crypto|smithy)\//;

export function pageGroups({ modules }: Draft, shipsPackages: boolean): GroupName[] {
  const packages = new Set([...modules.keys()].flatMap((path) => packageName(path) ?? []));
  packages.delete("typebox");
  const code = [...modules]
    .filter(([path]) => !SDK.test(packageName(path) ?? "") && packageName(path) !== "typebox")
    .map(([, text]) => text)
    .join("\n");
  const known: Partial<Record<GroupName, boolean>> = {
    libraries:
      packages.size > 0 ||
      code.includes('"node:') ||
      mentionsIn([code.replaceAll("__require(", "require(")])
        .imported.values()
        .some(isBuiltin),
    sdk: shipsPackages || packages.values().some((name) => SDK.test(name)),
    fetch: code.includes("loadSecrets"),
    s3: packages.has("@aws-sdk/client-s3"),
    files: shipsPackages,
    sockets: shipsPackages,
  };
  const found = GROUP_NAMES.filter((name) => known[name] || (GROUPS[name] as Group).sign?.test(code));
  return found.length === 0 ? ["plain"] : [...new Set<GroupName>(["libraries", ...found, "errors", "jit"])];
}
