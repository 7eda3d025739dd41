// Guesses from a bundle which kinds of work its start will do.

import { isBuiltin } from "node:module";
import { isSloppy } from "../bundler/sloppy-modules.js";
import { GROUP_NAMES, GROUPS, type Group, type GroupName } from "../executable/groups.js";
import type { Graph } from "../graph/graph.js";
import { isOfSdk } from "../packages/known-sdk.js";

export function pageGroups(graph: Graph): GroupName[] {
  const used = graph.live.filter((module) => module.remains && module.package?.name !== "typebox");
  const packages = new Set(used.flatMap((module) => module.package?.name ?? []));
  const shipsPackages = graph.packages.size > 0;
  // The SDK mentions everything and uses little of it, so its needs are known and not guessed.
  const guessed = used.filter((module) => !isOfSdk(module.package?.name ?? ""));
  const code = guessed.map(({ remains }) => remains?.code).join("\n");
  const importsFromNode = guessed.some(({ facts }) => facts.imports.some(({ specifier }) => isBuiltin(specifier)));
  const known: Partial<Record<GroupName, boolean>> = {
    libraries: packages.size > 0 || importsFromNode || code.includes("getBuiltinModule"),
    sdk: shipsPackages || packages.values().some(isOfSdk),
    fetch: code.includes("loadSecrets"),
    s3: packages.has("@aws-sdk/client-s3"),
    files: shipsPackages,
    modules: shipsPackages || used.some(isSloppy),
    sockets: shipsPackages,
  };
  const found = GROUP_NAMES.filter((name) => known[name] || (GROUPS[name] as Group).sign?.test(code));
  return found.length === 0 ? ["plain"] : [...new Set<GroupName>(["libraries", ...found, "errors", "jit"])];
}
