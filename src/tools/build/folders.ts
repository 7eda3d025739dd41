import { dirname, isAbsolute, join, relative } from "node:path";
import { readdirSync, realpathSync, statSync } from "./reuse/disk.js";

/** The folder itself, then each one around it. */
export function upFrom(folder: string): string[] {
  return folder === dirname(folder) ? [folder] : [folder, ...upFrom(dirname(folder))];
}

/** A path as the task root and the bundler write it, on Windows too. */
export function withSlashes(path: string): string {
  return path.replaceAll("\\", "/");
}

/** Relative paths, sorted. Links are followed, as a zip should hold what they point to. */
export function filesUnder(folder: string, skips: (name: string) => boolean = () => false): string[] {
  const under = (prefix: string, outer: readonly string[]): string[] => {
    const real = realpathSync(join(folder, prefix));
    if (outer.includes(real)) return [];
    return readdirSync(real, { withFileTypes: true }).flatMap((entry) => {
      const name = prefix + entry.name;
      const kind = entry.isSymbolicLink() ? statSync(join(real, entry.name), { throwIfNoEntry: false }) : entry;
      if (skips(name)) return [];
      return kind?.isDirectory() ? under(`${name}/`, [...outer, real]) : kind?.isFile() ? [name] : [];
    });
  };
  return under("", []).sort();
}

export function isInside(folder: string, path: string): boolean {
  const route = relative(folder, path);
  return route.split(/[\\/]/)[0] !== ".." && !isAbsolute(route);
}
