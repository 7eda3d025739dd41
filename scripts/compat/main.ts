// bun run compat [--time] [--native] [name…]. docs/compatibility.md explains it.

import { join } from "node:path";
import { $ } from "bun";
import { peerCommand } from "../../bench/peer.js";
import { PACKAGE_ROOT } from "../../src/tools/package-root.js";
import { compareHandler, type Passed } from "./handlers.js";
import { startPostgres } from "./postgres.js";
import { PROJECT, runTool } from "./programs.js";
import { compareServer } from "./servers.js";
import { describeStart, startSummary, writeStarts } from "./starts-report.js";
import { KNOWN_FAILURES, type Row, writeTable } from "./table.js";

const isTimed = process.argv.includes("--time");
const isNative = process.argv.includes("--native");
/** Nothing else may run while a start is timed. */
const AT_ONCE = isTimed ? 1 : 2;

const filters = process.argv.slice(2).filter((arg) => !["--time", "--native"].includes(arg));
const all = ["programs/*/*.*", "servers/*"].flatMap((pattern) =>
  [...new Bun.Glob(pattern).scanSync({ cwd: PROJECT, onlyFiles: false })].sort(),
);
const chosen = all.filter((path) => filters.length === 0 || filters.some((filter) => path.includes(filter)));
if (chosen.length === 0) throw new Error(`No program in ${PROJECT} matches ${filters.join(" or ")}`);

await $`${process.execPath} install --frozen-lockfile --ignore-scripts --silent`.cwd(PROJECT);
await peerCommand();
// `generate` needs no engine, but would download one.
if (chosen.some((path) => path.includes("prisma")))
  await runTool(["prisma", "generate"], PROJECT, { PRISMA_SCHEMA_ENGINE_BINARY: "/bin/false" });
await using postgres = await startPostgres();

async function check(path: string): Promise<Row> {
  const [kind = "", name = ""] = path.replace(/^programs\/|\.\w+$/g, "").split("/");
  const compare = (full: string): Promise<Passed> =>
    kind === "servers"
      ? compareServer(full, name, { isTimed, isNative })
      : compareHandler(full, postgres.url, { isTimed: isTimed && kind !== "modules" && kind !== "failures", isNative });
  const row = await compare(join(PROJECT, path)).then(
    (passed): Row => ({ kind, name, ...passed }),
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
  console.log(
    `${word} ${kind}/${name}  ${row.problem?.slice(0, 2000) ?? (row.start ? describeStart(row.start) : row.shipped)}`,
  );
  if (row.refusal) console.log(`  refused natively: ${row.refusal}`);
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
if (isTimed) console.log(startSummary(rows));
if (filters.length === 0 && isNative && !process.exitCode && !process.env.CI) {
  await writeTable(join(PACKAGE_ROOT, "docs/compatibility.md"), rows);
  if (isTimed) await writeStarts(join(PACKAGE_ROOT, "docs"), rows);
  await $`${process.execPath} x biome format --write docs`.cwd(PACKAGE_ROOT).quiet();
}
