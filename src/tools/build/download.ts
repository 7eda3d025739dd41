// Fetches a package of binaries from the project's registry. Package managers install only the host's.

import { copyFileSync, existsSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { cachedFile } from "../cache.js";
import { UserError } from "../user-error.js";
import { upFrom } from "./folders.js";
import type { Progress } from "./options.js";

const REGISTRY_SETTINGS = [".npmrc", "bunfig.toml"];

/** The package's folder. `advice` is the way out if it cannot be had. Without `file`, it is fetched again. */
export async function download(
  name: string,
  version: string,
  advice: string,
  progress: Progress,
  file = "package.json",
): Promise<string> {
  const entry = `npm-${encodeURIComponent(`${name}@${version}`).replaceAll("*", "%2A")}`;
  const found = await cachedFile(entry, join("node_modules", name, file), async (cwd) => {
    progress.step(`Fetching ${name}@${version}`);
    writeFileSync(join(cwd, "package.json"), "{}");
    for (const file of REGISTRY_SETTINGS) {
      // In a workspace, they lie at its root.
      const nearest = upFrom(process.cwd())
        .map((folder) => join(folder, file))
        .find(existsSync);
      // They may hold a token, and a copy would stay behind if this process were killed. Windows may not make links.
      if (nearest) (process.platform === "win32" ? copyFileSync : symlinkSync)(nearest, join(cwd, file));
    }
    const flags = [
      "--os=*",
      "--cpu=*",
      "--omit=optional",
      "--ignore-scripts",
      "--linker=hoisted",
      "--backend=copyfile",
    ];
    await Bun.spawn([process.execPath, "add", ...flags, `${name}@${version}`], {
      cwd,
      stdout: "ignore",
      stderr: "ignore",
    }).exited;
    for (const file of REGISTRY_SETTINGS) rmSync(join(cwd, file), { force: true });
    if (!existsSync(join(cwd, "node_modules", name)))
      throw new UserError(`Could not fetch ${name}@${version}. ${advice}`);
  });
  return found.slice(0, -file.length - 1);
}
