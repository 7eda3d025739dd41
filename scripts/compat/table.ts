// The results, as the docs show them.

import type { Passed } from "./handlers.js";

export interface Row extends Passed {
  readonly kind: string;
  readonly name: string;
  readonly problem?: string;
}

/** By program, what differs. One that is listed here must fail, so that the list stays true. */
export const KNOWN_FAILURES: Readonly<Record<string, string>> = {};

/** Replaces the table at the end of the page. */
export async function writeTable(path: string, rows: readonly Row[]): Promise<void> {
  const names = (some: readonly Row[], wanted: (row: Row) => boolean): string =>
    some
      .filter(wanted)
      .map(({ name }) => name)
      .join(", ");
  const lines = [...Map.groupBy(rows, ({ kind }) => kind)].map(([kind, some]) => {
    const failures = some.filter(({ problem }) => problem).map(({ name }) => `${name}: ${KNOWN_FAILURES[name]}`);
    const cells = [
      kind,
      names(some, (it) => !it.problem && !it.shipped),
      names(some, (it) => !it.problem && Boolean(it.shipped)),
      failures.join("; "),
    ];
    return `| ${cells.join(" | ")} |`;
  });
  const passed = rows.filter(({ problem }) => !problem).length;
  const table = [
    "| Kind | Pass, all bundled | Pass, with compiled modules | Fail |",
    "| --- | --- | --- | --- |",
    ...lines,
  ];
  const [before] = (await Bun.file(path).text()).split("## Results");
  await Bun.write(
    path,
    `${before}## Results\n\n${passed} of ${rows.length} programs behave as on Node.\n\n${table.join("\n")}\n\n${nativeResults(rows)}\n`,
  );
}

function nativeResults(rows: readonly Row[]): string {
  const refused = rows
    .filter(({ refusal }) => refusal)
    .map(({ name, refusal }) => `| ${name} | ${refusal?.replace(/ \(\S+:\d+\)/, "")} |`);
  const summary = `As [native code](native.md), ${rows.length - refused.length} of them behave as on Node too, and the build refuses the others.`;
  return [summary, "", "| Program | Is refused because |", "| --- | --- |", ...refused].join("\n");
}
