import { dirname } from "node:path";

/** The folder itself, then each one around it. */
export function upFrom(folder: string): string[] {
  return folder === dirname(folder) ? [folder] : [folder, ...upFrom(dirname(folder))];
}

/** A path as the task root and the bundler write it, on Windows too. */
export function withSlashes(path: string): string {
  return path.replaceAll("\\", "/");
}
