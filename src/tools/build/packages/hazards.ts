// What bundling would change about a package. It is read from the bundler's output, where scopes
// are resolved and unused code is gone. A false alarm only ships a package as files.

import { existsSync } from "node:fs";
import { join } from "node:path";
import { isPlatformPackage } from "./dependencies.js";
import { readManifest } from "./installed.js";

/** The build rewrites `__dirname` and its kin to `bunstrapTask`, and the bundler names the real `require` `__require`. */
const SIGNS = {
  "has native code": /\bprocess\.dlopen\b/,
  "starts a worker": /\bnew (?:[\w$]+\.)?Worker\d*\(/,
  "reads its own files":
    /\bbunstrapTask\.(?!url\))|(?<!createRequire\d*\)?\(globalThis\.)\bbunstrapTask\.url|\bimport\.meta\.resolve\b|\b__require\.resolve\b|\bmodule\d*\.(?:filename|paths?)\b/,
  "computes its imports":
    /(?<![\w$.])__require\b(?!\("[^"]*"\)|\.(?:resolve|main)\b)|(?<![\w$.]|async |^\s*)import\((?!\s*"[^"]*"\s*[,)])|^\s*import\((?!\s*"|[^\n]*\) \{$)|\bcreateRequire\d*\)?\(|\beval\)?\(["'`](?:require|quire|import\()|\bmodule\d*\.require\(|Function\(.*\breturn import\(|\bimport\.meta\.require\b/m,
} as const;

export type Hazard = keyof typeof SIGNS;

export function hazardsIn(code: string): Hazard[] {
  return (Object.keys(SIGNS) as Hazard[]).filter((hazard) => SIGNS[hazard].test(code));
}

/** An addon that is required by its path is embedded, and works. One that is looked for is not found. */
export function looksForAddon(folder: string, embedsAddon: boolean): boolean {
  const hasPlatforms = Object.keys(readManifest(folder).optionalDependencies ?? {}).some((name) =>
    isPlatformPackage(name, "x64"),
  );
  return hasPlatforms || (!embedsAddon && ["binding.gyp", "prebuilds"].some((file) => existsSync(join(folder, file))));
}
