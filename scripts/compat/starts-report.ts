// The starts, as the terminal, the docs and the README's chart show them.

import { join } from "node:path";
import { median } from "../../src/tools/compare/statistics.js";
import { megabytes } from "../../src/tools/size.js";
import type { Start } from "./starts.js";
import type { Row } from "./table.js";

type Timed = Row & { readonly start: Start };

const ratioOf = ({ oursMs, nodeMs }: Start): number => oursMs / nodeMs;
const timed = (rows: readonly Row[]): Timed[] => rows.filter((row): row is Timed => row.start !== undefined);

export function describeStart(start: Start): string {
  const { oursMs, nativeMs, nodeMs, nodeRan, zippedBytes } = start;
  return `${oursMs.toFixed(0)} ms, Node's ${nodeRan} ${nodeMs.toFixed(0)} ms: ${ratioOf(start).toFixed(2)}. Zipped: ${megabytes(zippedBytes)}${nativeMs ? `. Native: ${nativeMs.toFixed(0)} ms` : ""}`;
}

export function startSummary(rows: readonly Row[]): string {
  const all = timed(rows);
  const groups = {
    All: all,
    "All in the bundle": all.filter((it) => !it.shipped),
    "With compiled modules": all.filter((it) => it.shipped),
  };
  const lines = Object.entries(groups).flatMap(([title, some]) => {
    const ratios = some.map(({ start }) => ratioOf(start));
    const worst = some[ratios.indexOf(Math.max(...ratios))];
    const size = megabytes(median(some.map(({ start }) => start.zippedBytes)));
    const natives = some.flatMap(({ start }) => (start.nativeMs ? start.nativeMs / start.nodeMs : []));
    const native = natives.length > 0 ? `${median(natives).toFixed(2)} (of ${natives.length})` : "";
    return worst
      ? `| ${title} | ${some.length} | ${median(ratios).toFixed(2)} | ${ratioOf(worst.start).toFixed(2)} (${worst.name}) | ${size} | ${native} |`
      : [];
  });
  return [
    "| Programs | Count | Median ratio to Node | Worst | Median zip | Median ratio, native |",
    "| --- | --- | --- | --- | --- | --- |",
    ...lines,
  ].join("\n");
}

/** Replaces the results at the end of the page, and draws the chart. */
export async function writeStarts(docs: string, rows: readonly Row[]): Promise<void> {
  const lines = timed(rows).map(({ name, shipped, start }) => {
    const cells = [
      name,
      shipped ? "yes" : "",
      start.oursMs.toFixed(0),
      `${start.nodeMs.toFixed(0)} (${start.nodeRan})`,
    ];
    return `| ${[...cells, ratioOf(start).toFixed(2), megabytes(start.zippedBytes), start.nativeMs?.toFixed(0) ?? "refused"].join(" | ")} |`;
  });
  const head = [
    "| Program | Compiled modules | bunstrap, ms | Node 24, ms | Ratio | Zip | Native, ms |",
    "| --- | --- | --- | --- | --- | --- | --- |",
  ];
  const page = Bun.file(join(docs, "starts.md"));
  const [before] = (await page.text()).split("## Results");
  await page.write(`${before}## Results\n\n${startSummary(rows)}\n\n${[...head, ...lines].join("\n")}\n`);
  await Bun.write(join(docs, "starts.svg"), chart(timed(rows)));
}

/** Chosen for how widely they are used. The chart adds the program with the worst ratio. */
const CHARTED = [
  "dynamodb",
  "s3",
  "hono",
  "express",
  "fastify",
  "nestjs",
  "drizzle",
  "mongoose",
  "sharp",
  "opentelemetry",
];
const [WIDTH, BARS_AT, LONGEST_BAR, ROW] = [640, 140, 420, 34];
const [OURS, NODES] = ["#e8590c", "#8c959f"];

/** Its colours read on a light page and on a dark one. */
function chart(rows: readonly Timed[]): string {
  const worst = rows.toSorted((a, b) => ratioOf(b.start) - ratioOf(a.start))[0];
  const shown = [...new Set([...CHARTED.map((name) => rows.find((row) => row.name === name)), worst])].filter(
    (row) => row !== undefined,
  );
  const slowerOf = ({ start }: Timed): number => Math.max(start.oursMs, start.nodeMs);
  const longest = Math.max(...shown.filter(({ name }) => CHARTED.includes(name)).map(slowerOf));
  const bar = (row: Timed, y: number, ms: number, colour: string): string => {
    // The worst may take seconds. It is then drawn smaller, so that the others stay readable.
    const length = Math.round((ms / Math.max(longest, slowerOf(row))) * LONGEST_BAR);
    return `<rect x="${BARS_AT}" y="${y}" width="${length}" height="12" rx="2" fill="${colour}"/><text x="${BARS_AT + length + 6}" y="${y + 10}" font-size="12">${ms.toFixed(0)} ms</text>`;
  };
  const parts = shown.map((row, index) => {
    const y = (index + 1) * ROW;
    const label = `<text x="${BARS_AT - 10}" y="${y + 17}" text-anchor="end">${row.name}${row === worst ? " (worst)" : ""}</text>`;
    return label + bar(row, y, row.start.oursMs, OURS) + bar(row, y + 14, row.start.nodeMs, NODES);
  });
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${(shown.length + 1) * ROW}" font-family="system-ui, sans-serif" font-size="14" fill="#768390">`,
    `<text y="16" font-weight="600">From start to first reply, measured locally: <tspan fill="${OURS}">bunstrap</tspan> and <tspan fill="${NODES}">Node 24</tspan></text>`,
    ...parts,
    "</svg>\n",
  ].join("\n");
}
