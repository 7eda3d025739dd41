// The README's chart. Its colours read on a light page and on a dark one.

import { rounded } from "./report.js";
import type { Figure, Results } from "./results.js";
import type { Runtime } from "./runtimes.js";

interface Panel {
  readonly title: string;
  readonly figure: Figure;
  readonly unit: string;
  readonly runtimes: readonly Runtime[];
}

const PANELS: readonly Panel[] = [
  {
    title: "Chunks of 512 KiB that a start reads",
    figure: "chunks",
    unit: "",
    runtimes: ["bunstrap image", "bunstrap --no-pack"],
  },
  {
    title: "Start with the executable cached",
    figure: "startMs",
    unit: "ms",
    runtimes: ["bunstrap", "plain Bun", "Node 24"],
  },
  {
    title: "Warm call, median",
    figure: "p50Us",
    unit: "µs",
    runtimes: ["bunstrap socket", "bunstrap", "plain Bun", "Node 24"],
  },
];

const [WIDTH, BARS_AT, LONGEST_BAR, ROW] = [640, 150, 410, 24];

export function chart(results: Results, workload: string): string {
  const parts: string[] = [];
  let y = 0;
  const text = (x: number, content: string, attributes = ""): number =>
    parts.push(`<text x="${x}" y="${y + 16}" ${attributes}>${content}</text>`);
  for (const { title, figure, unit, runtimes } of PANELS) {
    const values = runtimes.map((runtime) => results.median(workload, runtime, figure));
    text(0, title, 'font-weight="600"');
    y += ROW;
    for (const [index, runtime] of runtimes.entries()) {
      const value = values[index] as number;
      const length = Math.round((value / Math.max(...values)) * LONGEST_BAR);
      const colour = runtime.startsWith("bunstrap") ? "#e8590c" : "#8c959f";
      text(BARS_AT - 10, runtime, 'text-anchor="end"');
      parts.push(`<rect x="${BARS_AT}" y="${y + 3}" width="${length}" height="17" rx="3" fill="${colour}"/>`);
      text(BARS_AT + length + 8, `${rounded(value)} ${unit}`);
      y += ROW;
    }
    y += ROW / 2;
  }
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${y}" font-family="system-ui, sans-serif" font-size="14" fill="#768390">`,
    `<title>The ${workload} workload, measured locally. Shorter is better.</title>`,
    ...parts,
    "</svg>\n",
  ].join("\n");
}
