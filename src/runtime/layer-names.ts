// What the build and the runtime must agree on about layers.

/** Where Node's runtime looks for a layer's packages, each with a `node_modules`. The first wins. */
export const LAYER_FOLDERS = ["nodejs/node24", "nodejs/node22", "nodejs"];

/** A pattern is a package's name, or the start of one with a `*`. */
export function isFromLayer(specifier: string, patterns: readonly string[]): boolean {
  if (/^(\.|[a-z]+:)/.test(specifier) || process.getBuiltinModule("node:module").builtinModules.includes(specifier))
    return false;
  return patterns.some((it) =>
    it.endsWith("*") ? specifier.startsWith(it.slice(0, -1)) : `${specifier}/`.startsWith(`${it}/`),
  );
}
