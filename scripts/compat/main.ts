// bun run compat [name…]. docs/compatibility.md explains it.

import { join } from "node:path";
import { $ } from "bun";
import { peerCommand } from "../../bench/peer.js";
import { PACKAGE_ROOT } from "../../src/tools/package-root.js";
import { compareHandler, PROJECT } from "./handlers.js";
import { startPostgres } from "./postgres.js";
import { compareServer } from "./servers.js";
import { KNOWN_FAILURES, type Row, writeTable } from "./table.js";

const AT_ONCE = 2;

const filters = process.argv.slice(2);
const all = ["programs/*/*", "servers/*"].flatMap((pattern) =>
  [...new Bun.Glob(pattern).scanSync({ cwd: PROJECT, onlyFiles: false })].sort(),
);
const chosen = all.filter((path) => filters.length === 0 || filters.some((filter) => path.includes(filter)));
if (chosen.length === 0) throw new Error(`No program in ${PROJECT} matches ${filters.join(" or ")}`);

await $`${process.execPath} install --frozen-lockfile --ignore-scripts --silent`.cwd(PROJECT);
await peerCommand();
await using postgres = await startPostgres();

async function check(path: string): Promise<Row> {
  const [kind = "", name = ""] = path.replace(/^programs\/|\.\w+$/g, "").split("/");
  const compare = (full: string): Promise<string> =>
    kind === "servers" ? compareServer(full, name) : compareHandler(full, postgres.url);
  const row = await compare(join(PROJECT, path)).then(
    (shipped): Row => ({ kind, name, shipped }),
    (error: Error): Row => ({ kind, name, shipped: "", problem: error.message }),
  );
  const isExpected = Boolean(row.problem) === name in KNOWN_FAILURES;
  const word = row.problem
    ? isExpected
      ? "known"
      : "FAIL"
    : isExpected
      ? "pass"
      : "FAIL, as it is listed among the known failures:";
  console.log(`${word} ${kind}/${name}  ${row.problem?.slice(0, 2000) ?? row.shipped}`);
  if (!isExpected) process.exitCode = 1;
  return row;
}

const rows: Row[] = [];
const queue = chosen.entries();
await Promise.all(
  Array.from({ length: AT_ONCE }, async () => {
    for (const [index, path] of queue) rows[index] = await check(path);
  }),
);
console.log(`\n${rows.filter(({ problem }) => !problem).length} of ${rows.length} behave as on Node`);
if (filters.length === 0 && !process.exitCode && !process.env.CI) {
  await writeTable(join(PACKAGE_ROOT, "docs/compatibility.md"), rows);
  await $`${process.execPath} x biome format --write docs/compatibility.md`.cwd(PACKAGE_ROOT).quiet();
}
