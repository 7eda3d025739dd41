// Included files are not bundled, so whatever they import must be shipped with them.

import { isBuiltin } from "node:module";
import { dirname, join, relative } from "node:path";
import { withSlashes } from "../folders.js";
import type { PackageImport } from "./draft.js";
import { findPackage, isCode, packageFolder, packageOfSpecifier } from "./installed.js";
import { factsOf, importsOf } from "./module-facts.js";
import { isPath } from "./node-resolution.js";
import { isInside, type TaskFiles } from "./task-files.js";
import { resolveInstalled } from "./walk-packages.js";

export interface IncludedCode {
  /** The included files, and those that they import by a relative path. */
  readonly files: TaskFiles;
  /** The files that only such an import has brought along. */
  readonly alsoShipped: readonly string[];
  readonly imports: readonly PackageImport[];
  /** The paths in the task root of those that import a package or a part of Node, and so are not for a browser. */
  readonly serverModules: readonly string[];
  readonly problems: readonly string[];
}

/** `output` is a framework's folder, which has all that its files need. What it lacks is not looked for further up. */
export function followIncluded(included: TaskFiles, output?: string): IncludedCode {
  const files: TaskFiles = new Map(included);
  const imports: PackageImport[] = [];
  const serverModules = new Set<string>();
  const problems: string[] = [];
  // A Map's iterator visits what is added on the way.
  for (const [name, importer] of files) {
    if (!isCode(name) || packageFolder(`/${name}`)) continue;
    const isComplete = output !== undefined && isInside(output, importer);
    for (const imported of isComplete ? importsOf(importer) : factsOf(importer).imports) {
      const { specifier } = imported;
      const found = resolveInstalled(imported, importer);
      const file = found && (!isComplete || isInside(output, found)) ? found : undefined;
      const packageName = packageOfSpecifier(specifier) ?? "";
      const folder = packageName && findPackage(packageName, dirname(importer));
      if (folder && file) imports.push({ name: packageName, folder, file, importer, isResolvedOnly: false });
      if ((folder && file) || isBuiltin(specifier)) serverModules.add(name);
      if (!file || !isPath(specifier) || isComplete) continue;
      const place = withSlashes(join(dirname(name), relative(dirname(importer), file)));
      if (!place.startsWith("../")) files.set(place, files.get(place) ?? file);
      else
        problems.push(
          `${relative(".", importer)} is included, and imports ${specifier}, which would lie outside the task root. Move it under the entry's folder`,
        );
    }
  }
  const alsoShipped = [...files].filter(([name]) => !included.has(name)).map(([, path]) => path);
  return { files, alsoShipped, imports, serverModules: [...serverModules], problems };
}
