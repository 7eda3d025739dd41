// What bundling would change about a package. It is read from the bundler's output, where scopes
// are resolved and unused code is gone. A false alarm only keeps a package out of the bundle, and a
// miss breaks it once deployed, so the signs are wide.

import { existsSync } from "node:fs";
import { join } from "node:path";
import type { Node } from "@babel/types";
import { applyEdits, type Edit, nodesOf, replace } from "../syntax.js";
import { pathFromPackageName, readManifest } from "./installed.js";
import { isPlatformPackage } from "./platforms.js";

/** The build rewrites `__dirname` and its kin to `bunstrapTask`, and the bundler names the real `require` `__require`. */
const SIGNS = {
  "has native code": [/\bprocess\.dlopen\b/],
  "starts a worker": [/\bnew (?:[\w$]+\.)?Worker\d*\(/],
  "reads its own files": [
    /(?<!createRequire\d*\)?\()\bbunstrapTask\.(?!env\b)/,
    /\b(?:import\.meta|__require)\.resolve\b/,
    // As in `const { dirname } = import.meta`.
    /\bimport\.meta\b(?!\.)/,
    /\bmodule\d*\.(?:filename|paths?)\b/,
  ],
  // The bundler's `module` has nothing but its exports.
  "looks at its own module": [/(?<![\w$.])module\d*\.(?:parent|children|loaded|id)\b/],
  "computes its imports": [
    /(?<![\w$.])__require\b(?!\("[^"]*"\)|\.(?:resolve|main)\b)/,
    // Not a method that is named `import`.
    /(?<![\w$.])import\((?!\s*"[^"]*"\s*[,)])(?<!^\s*(?:static |async |\*)*import\((?=.*\) \{$))/m,
    /\bcreateRequire\d*\)?\(|\bmodule\d*\.require\(/,
    // The bundler writes this itself, for its chunks.
    /\bimport\.meta\.require\b(?!\("[^"]*"\))/,
  ],
} as const;

/** How packages hide an import from bundlers. */
export const IMPORT_IN_TEXT = /\b(?:eval\)?|Function)\(["'`][^;]{0,80}\bimport\(/;
const REQUIRE_IN_TEXT = /\beval\)?\(["'`](?:require|quire)/;

export type Hazard = keyof typeof SIGNS;

export function hazardsIn(code: string): Hazard[] {
  const signsIn = (text: string): Hazard[] =>
    (Object.keys(SIGNS) as Hazard[]).filter((hazard) => SIGNS[hazard].some((sign) => sign.test(text)));
  // Parsing is slow, so it only confirms that a sign is not part of a message.
  const hazards = signsIn(code).length > 0 ? signsIn(withoutText(code)) : [];
  return IMPORT_IN_TEXT.test(code) || REQUIRE_IN_TEXT.test(code) ? [...hazards, "computes its imports"] : hazards;
}

function withoutText(code: string): string {
  const blank = ([node]: [Node, unknown]): Edit[] =>
    node.type === "StringLiteral" ? [replace(node, '""')] : node.type === "TemplateElement" ? [replace(node, "")] : [];
  return applyEdits(code, nodesOf(code, "module.js").flatMap(blank));
}

/** An addon that is required by its path is embedded, and works. One that is looked for is not found. */
export function looksForAddon(folder: string, embedsAddon: boolean): boolean {
  const hasPlatforms = Object.keys(readManifest(folder).optionalDependencies ?? {}).some((name) =>
    isPlatformPackage(name, "x64"),
  );
  return hasPlatforms || (!embedsAddon && ["binding.gyp", "prebuilds"].some((file) => existsSync(join(folder, file))));
}

/** What looks like a hazard in these files, and is none. */
const HARMLESS: readonly [file: RegExp, hazard: Hazard][] = [
  // It loads a view engine by its package's name, which works from a bundle: such a package is shipped.
  [/^express\/lib\/view\.js$/, "computes its imports"],
  // It looks for TypeScript's version to put in the user agent, and does without.
  [/^@aws-sdk\/(core|util-user-agent-node)\/.*getTypeScript/i, "reads its own files"],
];

export function isHarmless(path: string, hazard: Hazard): boolean {
  return HARMLESS.some(([file, harmless]) => harmless === hazard && file.test(pathFromPackageName(path)));
}
