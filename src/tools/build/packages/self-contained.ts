// Frameworks such as Next.js and Nuxt write a folder that holds all that their server needs, and that
// loads its parts by computed paths. Such a folder is shipped whole, and none of it is bundled.

import { dirname, join, relative, resolve } from "node:path";
import { filesUnder, isInside, upFrom, withSlashes } from "../folders.js";
import { existsSync, readFileSync, realpathSync, statSync } from "../reuse/disk.js";
import { isCode } from "../scan/facts.js";
import { packagesIn, type Root } from "./installed.js";
import { hasPrunedPackages } from "./pruned.js";

export interface SelfContained {
  readonly folder: string;
  /** The entry's path in the task root. */
  readonly entry: string;
  /** All but its packages, by their paths from the project. */
  readonly files: ReadonlyMap<string, string>;
  readonly packages: readonly Root[];
}

/** What a framework's server serves, and its build leaves to be copied beside the entry. `sign` is found there. */
const LEFT_OUT = [{ sign: ".next/BUILD_ID", folders: [".next/static", "public"] }];

const nameOf = (path: string): string => withSlashes(relative(".", path));

export function selfContainedOutput(entry: string, outdir: string | undefined): SelfContained | undefined {
  const folder = folderOf(entry);
  if (!folder) return undefined;
  const nested = (name: string): boolean => name.endsWith("node_modules") || name === ".git";
  const own = filesUnder(folder, nested)
    .map((name) => join(folder, name))
    .filter((path) => !outdir || !isInside(outdir, path));
  const files = new Map([...own, ...namedBeside(folder, entry, own)].map((path) => [nameOf(path), path]));
  for (const [name, path] of leftOut(folder, entry)) if (!files.has(name)) files.set(name, path);
  const homes = new Set([folder, ...own.flatMap((path) => upFrom(dirname(path)).filter((at) => isInside(folder, at)))]);
  const packages = [...homes].flatMap((home) =>
    packagesIn(home).map((name) => ({
      name,
      folder: realpathSync(join(home, "node_modules", name)),
      home: nameOf(folder) && `${nameOf(folder)}/`,
    })),
  );
  return { folder, entry: nameOf(entry), files, packages };
}

/** A tool made it if it has pruned packages, or if it lies in a hidden folder and is a package of its own. AdonisJS reads its folders as it starts. */
function folderOf(entry: string): string | undefined {
  const around = upFrom(dirname(entry)).filter((folder) => isInside(process.cwd(), folder));
  const hidden = around.filter((folder) =>
    nameOf(folder)
      .split("/")
      .some((part) => /^\.\w/.test(part)),
  );
  const has =
    (name: string) =>
    (folder: string): boolean =>
      existsSync(join(folder, name));
  return (
    around.findLast(hasPrunedPackages) ??
    hidden.findLast(has("node_modules")) ??
    hidden.find(has("package.json")) ??
    around.find(has("adonisrc.js"))
  );
}

/** Files next to the folder that its code names from the entry, as Nuxt's does with `../public/favicon.ico`. */
function namedBeside(folder: string, entry: string, own: readonly string[]): string[] {
  const outer = dirname(folder);
  if (isInside(outer, process.cwd())) return [];
  const texts = own
    .filter(isCode)
    .flatMap((path) => [...readFileSync(path, "utf8").matchAll(/["'](\.\.\/[^"'\n\0]{1,200})["']/g)]);
  const paths = new Set(texts.map(([, text = ""]) => resolve(dirname(entry), text)));
  return [...paths].filter(
    (path) => isInside(outer, path) && !isInside(folder, path) && statSync(path, { throwIfNoEntry: false })?.isFile(),
  );
}

function leftOut(folder: string, entry: string): [name: string, path: string][] {
  return LEFT_OUT.flatMap(({ sign, folders }) => {
    const app =
      existsSync(join(dirname(entry), sign)) && upFrom(dirname(folder)).find((at) => existsSync(join(at, sign)));
    const present = app ? folders.filter((name) => existsSync(join(app, name))) : [];
    return present.flatMap((name) =>
      filesUnder(join(app || "", name)).map((file): [string, string] => [
        nameOf(join(dirname(entry), name, file)),
        join(app || "", name, file),
      ]),
    );
  });
}
