// Bun would load other code of a package than Node does, in two ways: by its own stand-ins,
// and by "bun" entries that are not fit for it. This undoes both.

import { join } from "node:path";
import { fieldsOf } from "../../../runtime/fields.js";
import { existsSync } from "../reuse/disk.js";
import { type Manifest, readManifest } from "./installed.js";
import { hasStandIn } from "./known.js";

/** Conditions for runtimes that lack Node's modules. */
const WITHOUT_NODE = ["browser", "worker", "workerd", "deno", "edge-light", "edge", "netlify", "react-native"];

/**
 * A `bun` entry that is also a browser's or a worker's was not written for Bun, and lacks what Node's has.
 * And a framework's output may have left its file out.
 */
function withoutFalseBun(entry: unknown, folder: string): unknown {
  if (typeof entry !== "object" || entry === null) return entry;
  if (Array.isArray(entry)) return entry.map((inner) => withoutFalseBun(inner, folder));
  const conditions = entry as Record<string, unknown>;
  const own = filesIn(conditions.bun);
  const isAbsent = (file: string): boolean =>
    file.startsWith(".") && !existsSync(join(folder, file.replace(/[^/]*\*.*/, "")));
  const isFalse =
    own.length > 0 &&
    (own.every(isAbsent) || WITHOUT_NODE.some((name) => filesIn(conditions[name]).some((file) => own.includes(file))));
  const kept = Object.entries(conditions).filter(([name]) => name !== "bun" || !isFalse);
  return Object.fromEntries(kept.map(([name, inner]) => [name, withoutFalseBun(inner, folder)]));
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
    exports: withoutFalseBun(exports, folder),
    imports: withoutFalseBun(imports, folder),
  } as Manifest;
  if (hasStandIn(name) && exports) {
    const paths = fieldsOf("." in fieldsOf(exports) ? mended.exports : { ".": mended.exports });
    return { ...mended, exports: { ...paths, "./installed": paths["."] } } as Manifest;
  }
  return Bun.deepEquals([exports, imports], [mended.exports, mended.imports]) ? undefined : mended;
}

/** What leads past Bun's stand-in to a shipped package. */
export function installedSpecifier(name: string, folder: string): string {
  return readManifest(folder).exports ? `${name}/installed` : `${name}/`;
}
