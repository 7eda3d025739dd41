// `bunstrap build` for this checkout.

import { existsSync } from "node:fs";
import { join } from "node:path";

const run = (command: string[], cwd?: string): number =>
  Bun.spawnSync(command, { cwd, stdio: ["inherit", "inherit", "inherit"] }).exitCode;

if (!existsSync(join(import.meta.dir, "node_modules")))
  run([process.execPath, "install", "--frozen-lockfile", "--silent"], import.meta.dir);
process.exit(run([process.execPath, join(import.meta.dir, "lib/cli/launcher.cjs"), "build", ...process.argv.slice(2)]));
