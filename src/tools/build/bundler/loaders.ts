// How `--loader` imports a kind of file. Bun lacks some of esbuild's loaders, so a plugin adds them.

import type { BunPlugin, Loader } from "bun";
import { readFileSync } from "../reuse/disk.js";

type Loaders = Readonly<Record<string, string>>;

const base64Of = (path: string): string => readFileSync(path).toBase64();

/** Each gives the code for the file's value. */
const ADDED: Readonly<Record<string, (path: string) => string>> = {
  base64: (path) => `"${base64Of(path)}"`,
  binary: (path) => `new Uint8Array(Buffer.from("${base64Of(path)}", "base64"))`,
  dataurl: (path) => `"data:${Bun.file(path).type};base64,${base64Of(path)}"`,
  empty: () => "{}",
};

export function bunLoaders(loaders: Loaders = {}): Record<string, Loader> {
  const forBun = ([extension, loader]: [string, string]): [string, string] =>
    // esbuild's users copy an addon out of the bundle, where Bun embeds it.
    ["copy", "file"].includes(loader) ? [extension, extension === ".node" ? "napi" : "file"] : [extension, loader];
  return Object.fromEntries(
    Object.entries(loaders)
      .filter(([, loader]) => !(loader in ADDED))
      .map(forBun),
  ) as Record<string, Loader>;
}

export function addedLoaders(loaders: Loaders = {}): BunPlugin {
  return {
    name: "esbuild's loaders",
    setup(build) {
      for (const [extension, loader] of Object.entries(loaders)) {
        const codeFor = ADDED[loader];
        if (!codeFor) continue;
        const filter = new RegExp(`${RegExp.escape(extension)}$`);
        build.onLoad({ filter }, ({ path }) => ({
          contents: `module.exports = ${codeFor(path)};`,
          loader: "js",
        }));
      }
    },
  };
}
