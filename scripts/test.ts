// bun run test [--slow] [filter…]. Runs the test files on every core, with one scratch folder and one download.

import { join } from "node:path";
import { PACKAGE_ROOT } from "../src/tools/package-root.js";
import { scratchFolder } from "../src/tools/scratch.js";

/** Tests spend some of their time waiting. */
const WORKERS = Math.min(navigator.hardwareConcurrency + 1, 8);

const args = process.argv.slice(2);
const choice = args.includes("--slow") ? ["./test/slow/"] : ["--path-ignore-patterns=**/slow/**"];

using scratch = scratchFolder("test");
const env = { ...process.env, BUNSTRAP_TEST_SCRATCH: scratch.path };
const bun = (...command: string[]): Promise<number> =>
  Bun.spawn([process.execPath, ...command], { cwd: PACKAGE_ROOT, env, stdio: ["inherit", "inherit", "inherit"] })
    .exited;

// Ctrl-C reaches the tests too, and the folder must still go.
process.on("SIGINT", () => {});
process.exitCode =
  (await bun(join(PACKAGE_ROOT, "test/support/setup.ts"))) ||
  (await bun("test", `--parallel=${WORKERS}`, "--no-isolate", ...choice, ...args.filter((arg) => arg !== "--slow")));
