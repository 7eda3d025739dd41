// bun run test [--slow] [filter…]. Runs the test files on every core, with one scratch folder and one download.

import { join } from "node:path";
import { PACKAGE_ROOT } from "../src/tools/package-root.js";
import { scratchFolder } from "../src/tools/scratch.js";

/** Tests spend some of their time waiting. */
const WORKERS = Math.min(navigator.hardwareConcurrency + 2, 8);

/** Outside test/slow, a test is slow by its name: if that says so, or names another Bun or architecture. */
const SLOW = String.raw`\[slow\]|Bun 1\.(4\.2|5\.0)|arm64`;
/** What a function's caller sees. These run once more, with each fixture as native code. */
const NATIVE_TOO = [
  "runtime/protocol",
  "runtime/lifecycle",
  "node/streaming",
  "node/managed-instances",
  "node/workers",
  "function/logs",
  "web/servers",
];

interface Run {
  readonly args: readonly string[];
  readonly env?: Readonly<Record<string, string>>;
}

const given = process.argv.slice(2).filter((arg) => arg !== "--slow");
const outsideSlow = (pattern: string): Run => ({
  args: ["--path-ignore-patterns=**/slow/**", `-t=${pattern}`, ...given],
});
const hasFilter = given.some((arg) => !arg.startsWith("-"));
const slowRuns: Run[] = hasFilter
  ? [{ args: given }]
  : [
      outsideSlow(SLOW),
      { args: ["./test/slow/", ...given] },
      { args: [...NATIVE_TOO, ...given], env: { BUNSTRAP_TEST_NATIVE: "1" } },
    ];
const runs = process.argv.includes("--slow") ? slowRuns : [outsideSlow(`^(?!.*(${SLOW}))`)];

using scratch = scratchFolder("test");
function bun({ args, env }: Run): Promise<number> {
  const options = { cwd: PACKAGE_ROOT, env: { ...process.env, BUNSTRAP_TEST_SCRATCH: scratch.path, ...env } };
  return Bun.spawn([process.execPath, ...args], { ...options, stdio: ["inherit", "inherit", "inherit"] }).exited;
}

// Ctrl-C reaches the tests too, and the folder must still go.
process.on("SIGINT", () => {});
process.exitCode = await bun({ args: [join(PACKAGE_ROOT, "test/support/setup.ts")] });
for (const { args, env } of runs)
  process.exitCode ||= await bun({ args: ["test", `--parallel=${WORKERS}`, "--no-isolate", ...args], env });
