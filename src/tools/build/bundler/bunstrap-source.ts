// The bundler writes each file's path from the working directory into the program, and into the
// names of its chunks. So that the bytes do not depend on where bunstrap is installed, its own
// source always appears in one place.

import { dirname, join, relative } from "node:path";
import type { BunPlugin } from "bun";
import { attempt } from "../../../runtime/errors.js";
import { isOurs, PACKAGE_ROOT } from "../../package-root.js";
import { withSlashes } from "../folders.js";
import { packageFolder, packageName } from "../packages/installed.js";
import { existsSync, readFileSync } from "../reuse/disk.js";

const VIRTUAL_HOME = join(process.cwd(), "node_modules", ".bunstrap");

/** In a draft, this and its path in the package stand for a file of ours. */
export const LEFT_OUT = "~bunstrap/";

/** From where a file appears to where it is. */
const realPaths = new Map<string, string>();

export function realPathOf(path: string): string {
  return realPaths.get(path) ?? path;
}

function apparentPath(real: string): string {
  const folder = isOurs(real) ? undefined : packageFolder(real);
  const inPackage = folder && join("node_modules", packageName(real) ?? "", relative(folder, real));
  const path = join(VIRTUAL_HOME, inPackage ?? relative(PACKAGE_ROOT, real));
  realPaths.set(path, real);
  return path;
}

/** How an amendment imports a file of ours, given by its path in the package. */
export function bunstrapSpecifier(path: string): string {
  return JSON.stringify(`bunstrap:${withSlashes(path)}`);
}

/**
 * With `withPackages`, the packages that our source imports move too. Otherwise no filter may match
 * a relative import: a file that a plugin is asked about loses its package's `sideEffects` hint.
 */
export function bunstrapSource({
  withPackages,
  isNative,
  isDraft,
}: {
  readonly withPackages: boolean;
  readonly isNative?: boolean;
  /** A draft is only about the user's code, and our library would bring hundreds of modules. */
  readonly isDraft?: boolean;
}): BunPlugin {
  const place = (real: string): { path: string } => ({
    path: withPackages || isOurs(real) ? apparentPath(real) : real,
  });
  const find = (specifier: string, folder: string): string | undefined =>
    attempt(() => Bun.resolveSync(specifier, folder), undefined);
  return {
    name: "bunstrap's own source",
    setup(build) {
      build.onResolve(
        { filter: withPackages ? /^(?!node:|bun:)/ : /^(?!node:|bun:|bun$)[^./]/ },
        ({ path, importer }) => {
          if (path.startsWith("bunstrap:"))
            return place(Bun.resolveSync(`./${path.slice("bunstrap:".length)}`, PACKAGE_ROOT));
          const from = dirname(realPathOf(importer));
          if (realPaths.has(importer)) return place(Bun.resolveSync(path, from));
          if (!/^(bunstrap|typebox)(\/|$)/.test(path)) return undefined;
          // As under the layer, a lone file can use these two without installing them.
          const installed = find(path, from);
          const real = installed && !isOurs(installed) ? undefined : (installed ?? find(path, PACKAGE_ROOT));
          if (real && isDraft && isOurs(real))
            return { path: LEFT_OUT + withSlashes(relative(PACKAGE_ROOT, real)), external: true };
          return real ? place(real) : undefined;
        },
      );
      build.onLoad({ filter: /[\\/]node_modules[\\/]\.bunstrap[\\/]/ }, ({ path, loader }) => {
        // Where native code needs something else, a file has a twin.
        const twin = realPathOf(path).replace(/\.ts$/, ".native.ts");
        const real = isNative && twin.endsWith(".ts") && existsSync(twin) ? twin : realPathOf(path);
        const text = readFileSync(real, "utf8");
        // Bun's compiler can tell what a `require` loads, and takes this for a way to load anything.
        const source = isNative ? text.replaceAll("process.getBuiltinModule(", "require(") : text;
        const fromRoot = (_: string, specifier: string): string =>
          bunstrapSpecifier(relative(PACKAGE_ROOT, join(dirname(real), specifier)));
        return {
          contents: isOurs(real) ? source.replace(/(?<=from |import\()"(\.[^"]+)"/g, fromRoot) : source,
          loader,
        };
      });
    },
  };
}
