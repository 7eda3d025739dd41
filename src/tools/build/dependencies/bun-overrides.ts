// Bun would load other code of a package than Node does, in two ways: by its own stand-ins,
// and by "bun" entries that were written for browsers. This undoes both.

import type { Node } from "@babel/types";
import { applyEdits, calleeName, type Edit, isDynamicImport, literalOf, nodesOf, replace } from "../syntax.js";
import { type Manifest, readManifest } from "./installed.js";

/** Bun has its own partial versions of these, which it prefers to the installed ones. */
export const BUN_STAND_INS = [
  "undici",
  "ws",
  "node-fetch",
  "isomorphic-fetch",
  "abort-controller",
  "utf-8-validate",
  "@vercel/fetch",
];

/** Spares most modules the parser. */
const MAY_IMPORT = new RegExp(
  `(?:require[\\d_$]*\\(|\\bimport\\(?|\\bfrom)\\s*(["'\`])(?:${BUN_STAND_INS.join("|")})\\1`,
  "i",
);

/** Changes the specifier of each import of those. */
export function renameStandIns(source: string, path: string, rename: (name: string) => string): string {
  if (!MAY_IMPORT.test(source)) return source;
  const edits = nodesOf(source, path).flatMap(([node, parent]): Edit[] => {
    const name = literalOf(node) ?? "";
    return BUN_STAND_INS.includes(name) && parent && isImport(parent) && rename(name) !== name
      ? [replace(node, JSON.stringify(rename(name)))]
      : [];
  });
  return applyEdits(source, edits);
}

function isImport(node: Node): boolean {
  const isStatement = /^(Import|ExportNamed|ExportAll)Declaration$|^TSExternalModuleReference$/.test(node.type);
  return isStatement || isDynamicImport(node) || /require[\d_$]*$/i.test(calleeName(node) ?? "");
}

/** Conditions for runtimes that lack Node's modules. */
const WITHOUT_NODE = ["browser", "worker", "workerd", "deno", "edge-light", "edge", "netlify", "react-native"];

/** A `bun` entry that is also a browser's or a worker's was not written for Bun, and lacks what Node's has. */
function withoutBorrowedBun(entry: unknown): unknown {
  if (typeof entry !== "object" || entry === null) return entry;
  if (Array.isArray(entry)) return entry.map(withoutBorrowedBun);
  const conditions = entry as Record<string, unknown>;
  const own = filesIn(conditions.bun);
  const isBorrowed =
    own.length > 0 && WITHOUT_NODE.some((name) => filesIn(conditions[name]).some((file) => own.includes(file)));
  const kept = Object.entries(conditions).filter(([name]) => name !== "bun" || !isBorrowed);
  return Object.fromEntries(kept.map(([name, inner]) => [name, withoutBorrowedBun(inner)]));
}

function filesIn(entry: unknown): string[] {
  if (typeof entry === "string") return /\.d\.[cm]?ts$/.test(entry) ? [] : [entry];
  return Object.values(entry ?? {}).flatMap(filesIn);
}

/** The manifest under which Bun loads what Node would. Undefined if the package's own does. */
export function manifestForNode(folder: string, name: string): Manifest | undefined {
  const manifest = readManifest(folder);
  const { exports, imports } = manifest;
  const mended = {
    ...manifest,
    exports: withoutBorrowedBun(exports),
    imports: withoutBorrowedBun(imports),
  } as Manifest;
  if (BUN_STAND_INS.includes(name) && exports) {
    const paths = (Object.hasOwn(Object(exports), ".") ? mended.exports : { ".": mended.exports }) as Record<
      string,
      unknown
    >;
    return { ...mended, exports: { ...paths, "./installed": paths["."] } } as Manifest;
  }
  return Bun.deepEquals([exports, imports], [mended.exports, mended.imports]) ? undefined : mended;
}

/** What leads past Bun's stand-in to a shipped package. */
export function installedSpecifier(name: string, folder: string): string {
  return readManifest(folder).exports ? `${name}/installed` : `${name}/`;
}
