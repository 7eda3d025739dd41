// How the bundle reaches a shipped package. The bundler would lift an `import` of it above all bundled
// code, such as a tracer's set-up. A forwarder is a small module that loads it when its turn comes.

import { join, sep } from "node:path";
import type { BunPlugin } from "bun";
import { awaitsAtTopLevel, exportsOf, importsOf, isEsModule } from "../dependencies/module-facts.js";
import { resolveInstalled } from "../dependencies/walk-packages.js";
import { VIRTUAL_HOME } from "./bunstrap-source.js";

const FOLDER = join(VIRTUAL_HOME, "shipped") + sep;

/** From each forwarder's path to its text. */
const texts = new Map<string, string>();

function forwarder(name: string, text: string): string {
  const path = FOLDER + encodeURIComponent(name);
  texts.set(path, text);
  return path;
}

export function isForwarder(path: string): boolean {
  return path.startsWith(FOLDER);
}

/** By `require`, where a tracer's hook sees the same specifier as in the source. */
export function forwardSpecifier(specifier: string): string {
  return forwarder(
    `require-${specifier}.cjs`,
    `const loaded = require(${JSON.stringify(specifier)}); module.exports = loaded;`,
  );
}

/** `name` is the file's path in the task root. */
export function forwardFile(name: string, file: string): string {
  const load = `bunstrapTask.load(${JSON.stringify(name)})`;
  const commonJs = forwarder(`${name}.cjs`, `module.exports = ${load};`);
  if (!isEsModule(file)) return commonJs;
  // The bundler passes the names of a CommonJS module on with getters, so the bindings stay live.
  const fallback = exportsOf(file).includes("default") ? `export default ${load}.default;` : "";
  return forwarder(`${name}.mjs`, `export * from ${JSON.stringify(commonJs)}; ${fallback}`);
}

/** A forwarder cannot wait, so it cannot load a module that leads to a top-level await. */
export function leadsToAwait(file: string): boolean {
  // A Set's iterator visits what is added on the way.
  const files = new Set([file]);
  for (const path of files) {
    if (!/\.m?[jt]sx?$/.test(path) || !isEsModule(path)) continue;
    if (awaitsAtTopLevel(path)) return true;
    for (const imported of importsOf(path))
      if (imported.isStatement) files.add(resolveInstalled(imported, path) ?? file);
  }
  return false;
}

export const forwarders: BunPlugin = {
  name: "forwarders",
  setup(build) {
    const filter = /[\\/]\.bunstrap[\\/]shipped[\\/]/;
    build.onResolve({ filter }, ({ path }) => ({ path }));
    build.onLoad({ filter }, ({ path }) => ({ contents: texts.get(path) ?? "", loader: "js" }));
  },
};
