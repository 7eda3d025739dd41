// Frameworks write a node_modules of their own, with copies of only the files that they need.
// What such a folder lacks was left out on purpose, and must not be taken from the project around it.

import { existsSync, readdirSync, realpathSync } from "node:fs";
import { dirname, join } from "node:path";
import { filesOf, findPackage, readManifest, remembered } from "./installed.js";

/** The folder that holds the pruned node_modules in which a package lies, if it lies in one. */
export function prunedRootOf(packageFolder: string): string | undefined {
  const root = /^.*?(?=[\\/]node_modules[\\/])/.exec(packageFolder)?.[0];
  return root && hasPrunedPackages(root) ? root : undefined;
}

/** No package manager installs a second copy of one version with files missing, so such a copy tells. */
export const hasPrunedPackages = remembered((root): boolean => {
  const modules = join(root, "node_modules");
  if (!existsSync(modules)) return false;
  const names = readdirSync(modules).flatMap((name) =>
    name.startsWith("@") ? readdirSync(join(modules, name)).map((inner) => `${name}/${inner}`) : [name],
  );
  return names.some((name) => {
    const [copy, original] = [join(modules, name), findPackage(name, dirname(root))];
    if (!original || !existsSync(join(copy, "package.json")) || realpathSync(copy) === original) return false;
    const isSameVersion = readManifest(copy).version === readManifest(original).version;
    return isSameVersion && filesOf(copy).length < filesOf(original).length;
  });
});
