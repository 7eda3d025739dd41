// The bundler goes to the disk by itself. This notes all that it may have looked at there.

import { dirname, join, resolve } from "node:path";
import { attempt } from "../../../runtime/errors.js";
import { upFrom } from "../folders.js";
import { findPackage, packageFolder, packageOfSpecifier } from "../packages/installed.js";
import { remembered } from "../remembered.js";
import { factsAt, isCode, sourceAt } from "../scan/facts.js";
import { existsSync, isNoting, note, stopNoting, tsconfigReader } from "./disk.js";

const MACRO = /["']?\btype["']?\s*:\s*["']macro["']|["']macro:/;

/** `tsconfig` is that of the flag. */
export function noteLoaded(path: string, tsconfig: string | undefined): void {
  if (!isNoting()) return;
  note("content", path);
  noteFolder(dirname(path));
  if (packageFolder(path)) return;
  note("namesakes", path);
  // A page or a style sheet has imports too, of which we know nothing.
  if (isCode(path) ? MACRO.test(sourceAt(path).text) : /\.(html|css)$/.test(path)) stopNoting();
  for (const { specifier } of factsAt(path).imports) noteCandidates(specifier, path, tsconfig);
}

/** All the places at which a new file could win an import. */
function noteCandidates(specifier: string, importer: string, tsconfig: string | undefined): void {
  const folder = dirname(importer);
  const configs = [...(tsconfig ? [tsconfig] : []), ...configsAround(folder)];
  const mapped = configs.flatMap((config) => pathsOf(config)?.(specifier) ?? []);
  const name = packageOfSpecifier(specifier);
  const installed = name && findPackage(name, folder);
  // A workspace's files are the user's own, so the listings that are noted for packages leave them out.
  const inPackage = installed ? [join(installed, specifier.slice(name.length))] : [];
  for (const place of [...mapped, ...inPackage, ...(/^[./]/.test(specifier) ? [resolve(folder, specifier)] : [])]) {
    // A folder on the way may be a link.
    note("place", dirname(place));
    note("namesakes", place);
    note("namesakes", join(place, "index"));
    note("content", join(place, "package.json"));
  }
}

const noteFolder = remembered((folder): void => {
  note("content", join(folder, "package.json"));
  if (packageFolder(folder)) note("listing", folder);
  else configsAround(folder).forEach(pathsOf);
  if (folder !== dirname(folder)) noteFolder(dirname(folder));
});

const configsAround = remembered((folder) =>
  upFrom(folder)
    .flatMap((at) => [join(at, "tsconfig.json"), join(at, "jsconfig.json")])
    .filter((path) => existsSync(path)),
);

/** Gives the places to which a tsconfig.json maps an import. */
const pathsOf = remembered((path) => {
  note("tsconfig", path);
  const { createPathsMatcher, parseTsconfig } = tsconfigReader();
  const matcher = attempt(() => createPathsMatcher({ path, config: parseTsconfig(path) }), undefined);
  // The bundler may still make sense of it.
  if (matcher === undefined) stopNoting();
  return matcher;
});
