// Frameworks write a node_modules of their own, with copies of only the files that they need.
// What such a folder lacks was left out on purpose, and must not be taken from the project around it.

import { dirname, join } from "node:path";
import { remembered } from "../remembered.js";
import { realpathSync } from "../reuse/disk.js";
import { filesOf, findPackage, installRootOf, packagesIn, readManifest } from "./installed.js";

const MOST_KEPT = 0.75;

/** The folder that holds the pruned node_modules in which a package lies, if it lies in one. */
export function prunedRootOf(packageFolder: string): string | undefined {
  const root = installRootOf(packageFolder);
  return root && hasPrunedPackages(root) ? root : undefined;
}

/** No package manager installs a second copy of one version with files missing, so such a copy tells. */
export const hasPrunedPackages = remembered((root): boolean => {
  return packagesIn(root).some((name) => {
    const [copy, original] = [join(root, "node_modules", name), findPackage(name, dirname(root))];
    if (!original || realpathSync(copy) === original) return false;
    const isSameVersion = readManifest(copy).version === readManifest(original).version;
    // An install script can add files to either copy, but never removes most of them.
    return isSameVersion && filesOf(copy).length <= filesOf(original).length * MOST_KEPT;
  });
});
