// The files of the shipped packages, with the few changes that make Bun load what Node would.

import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join, posix } from "node:path";
import type { Graph } from "../graph/graph.js";
import type { Destination } from "../graph/walk-packages.js";
import { filesForTarget } from "../packages/addons.js";
import { installedSpecifier, manifestForNode } from "../packages/bun-overrides.js";
import { codeTextsOf, filesOf, findPackage, type Installed, readManifest } from "../packages/installed.js";
import { hasStandIn } from "../packages/known.js";
import { prunedRootOf } from "../packages/pruned.js";
import { remembered } from "../remembered.js";
import { applyEdits, type Edit, replace } from "../scan/edits.js";
import { factsAt, isCode, sourceAt } from "../scan/facts.js";
import type { Layout } from "./layout.js";
import type { TaskFiles } from "./task-files.js";

/** Documents, and what a package's makers test and publish it with. */
const NEVER_READ =
  /^(?!licen[cs]e|notice)[^/]*\.(md|markdown)$|^(tests?|__tests__|docs?|examples?|bench(marks?)?|coverage|\.github)\/|\.tsbuildinfo$/i;

/** Files that had to be changed are written under `scratch`. */
export function packageFiles(
  graph: Graph,
  { places, nameOf }: Layout,
  { platform, progress }: Destination,
  scratch: string,
): TaskFiles {
  const files: TaskFiles = new Map();
  for (const [place, found] of places) {
    const standIns = graph.packages.get(found.folder)?.filter(({ name }) => hasStandIn(name)) ?? [];
    for (const file of filesForTarget(found, platform, progress).filter(mayBeRead(found.folder, graph))) {
      const [name, source] = [place + file, join(found.folder, file)];
      const first = nameOf(source) ?? name;
      const content =
        first !== name && /\.[cm]?js$/.test(file)
          ? passingOn(name, first, source, graph)
          : changedContent(found, file, standIns);
      files.set(name, content === undefined ? source : writeCopy(join(scratch, ".changed", name), content));
    }
  }
  return files;
}

/** A package's documents and tests stay behind, unless something imports or names them, or their folder. */
function mayBeRead(folder: string, { shipped }: Graph): (file: string) => boolean {
  const { main, exports, imports } = readManifest(folder);
  const isNamed = remembered((name) => {
    // A path starts after a quote, or after a `}` as in `${__dirname}/docs`.
    const mention = new RegExp(`["'\`}](\\.{0,2}/)*(\\*|${RegExp.escape(name)})["'\`/]`);
    return (
      filesOf(folder).some((file) => file.split("/")[0] === name && shipped.has(join(folder, file))) ||
      mention.test(JSON.stringify([main, exports, imports])) ||
      codeTextsOf(folder).some((text) => text.includes(name) && mention.test(text))
    );
  });
  return (file) =>
    prunedRootOf(folder) !== undefined || !NEVER_READ.test(file) || isNamed(file.split("/")[0] as string);
}

/** pnpm links one package into several places. A zip has no links, and a copy would be a second instance. */
function passingOn(name: string, first: string, source: string, { fileAt }: Graph): string {
  const path = JSON.stringify(`./${posix.relative(posix.dirname(name), first)}`);
  const { isEsModule, facts } = fileAt(source);
  if (!isEsModule) return `module.exports = require(${path});`;
  return `export * from ${path};${facts.exports.includes("default") ? `export { default } from ${path};` : ""}`;
}

function changedContent({ name, folder }: Installed, file: string, standIns: readonly Installed[]): string | undefined {
  if (file === "package.json") {
    const manifest = manifestForNode(folder, name);
    return manifest && JSON.stringify(manifest, null, 2);
  }
  const path = join(folder, file);
  const mayImport = isCode(file) && standIns.some((it) => sourceAt(path).text.includes(it.name));
  const edits = mayImport ? standInEdits(path, (name) => standIns.some((it) => it.name === name)) : [];
  return edits.length > 0 ? applyEdits(sourceAt(path).text, edits) : undefined;
}

/** They lead a file's imports past Bun's stand-ins, to the packages that ship. */
export function standInEdits(path: string, ships: (name: string) => boolean): Edit[] {
  return factsAt(path).imports.flatMap((it) => {
    const folder =
      it.end > 0 && hasStandIn(it.specifier) && ships(it.specifier) && findPackage(it.specifier, dirname(path));
    return folder ? replace(it, JSON.stringify(installedSpecifier(it.specifier, folder))) : [];
  });
}

function writeCopy(path: string, content: string): string {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, content);
  return path;
}
