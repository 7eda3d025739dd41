// Guesses from a bundle which kinds of work its start will do.

import { isBuiltin } from "node:module";
import type { Draft } from "../dependencies/draft.js";
import { packageName } from "../dependencies/installed.js";
import { GROUP_NAMES, GROUPS, type Group, type GroupName } from "../executable/groups.js";
import { isOfSdk } from "./known-sdk.js";

export function pageGroups(
  { modules, followed }: Draft,
  { shipsPackages, hasScripts }: { shipsPackages: boolean; hasScripts: boolean },
): GroupName[] {
  const packages = new Set([...modules.keys()].flatMap((path) => packageName(path) ?? []));
  packages.delete("typebox");
  // The SDK mentions everything and uses little of it, so its needs are known and not guessed.
  const paths = [...modules.keys()].filter(
    (path) => !isOfSdk(packageName(path) ?? "") && packageName(path) !== "typebox",
  );
  const code = paths.map((path) => modules.get(path)).join("\n");
  const importsFromNode = paths.some((path) => followed.get(path)?.some(({ specifier }) => isBuiltin(specifier)));
  const known: Partial<Record<GroupName, boolean>> = {
    libraries: packages.size > 0 || importsFromNode || code.includes("getBuiltinModule"),
    sdk: shipsPackages || packages.values().some(isOfSdk),
    fetch: code.includes("loadSecrets"),
    s3: packages.has("@aws-sdk/client-s3"),
    files: shipsPackages,
    modules: shipsPackages || hasScripts,
    sockets: shipsPackages,
  };
  const found = GROUP_NAMES.filter((name) => known[name] || (GROUPS[name] as Group).sign?.test(code));
  return found.length === 0 ? ["plain"] : [...new Set<GroupName>(["libraries", ...found, "errors", "jit"])];
}
