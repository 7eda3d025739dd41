import { join } from "node:path";

/** Where bunstrap itself is installed. */
export const PACKAGE_ROOT = join(import.meta.dir, "../..");

/** Whether a file is part of bunstrap's own source. */
export function isOurs(path: string): boolean {
  return ["src", "bootstrap"].some((folder) => path.startsWith(join(PACKAGE_ROOT, folder, "/")));
}
