// The results as Markdown.

import { median, spread } from "../src/tools/compare/statistics.js";
import { FIGURES, type Figure, type Results } from "./results.js";
import { PEER, RUNTIMES, type Runtime } from "./runtimes.js";

export function rounded(value: number): string {
  return value.toFixed(value < 100 && !Number.isInteger(value) ? 1 : 0);
}

export function table(head: readonly string[], rows: readonly (readonly string[])[]): string {
  const widths = head.map((title, column) => Math.max(title.length, ...rows.map((row) => row[column]?.length ?? 0)));
  const line = (cells: readonly string[]): string =>
    `| ${cells.map((cell, column) => cell.padEnd(widths[column] ?? 0)).join(" | ")} |`;
  return [head, widths.map((width) => "-".repeat(width)), ...rows].map(line).join("\n");
}

/** Each cell is "median ±spread (ratio to the peer)". */
export function workloadTable(results: Results, workload: string): string {
  const figures = (Object.keys(FIGURES) as Figure[]).filter((figure) => results.median(workload, "bunstrap", figure));
  const cell = (runtime: Runtime, figure: Figure): string => {
    const value = results.median(workload, runtime, figure);
    const ratio = value / results.median(workload, PEER, figure);
    const percent = (100 * spread(results.samples(workload, runtime, figure))).toFixed(0);
    return value ? `${rounded(value)} ±${percent}%${ratio && runtime !== PEER ? ` (${ratio.toFixed(2)})` : ""}` : "";
  };
  const rows = RUNTIMES.map((runtime) => [runtime, ...figures.map((figure) => cell(runtime, figure))]);
  return table(
    [workload, ...figures.map((figure) => FIGURES[figure])],
    rows.filter((row) => row.slice(1).some(Boolean)),
  );
}

const YOUNG = ["hello", "dynamo", "hono", "react", "zod", "yaml"];

export function targetTable(results: Results): string {
  const ratio = (workload: string, figure: Figure, of: Runtime = "bunstrap", to: Runtime = PEER): number =>
    results.median(workload, of, figure) / results.median(workload, to, figure);
  const packing = (workload: string): number => ratio(workload, "coldStorageMs", "bunstrap", "bunstrap --no-pack");
  const chunks = (workload: string): number => results.median(workload, "bunstrap image", "chunks");
  const perByte = (shape: string): number =>
    results.median(`${shape}-5MB`, "bunstrap", "p50Us") / results.median(`${shape}-0.5MB`, "bunstrap", "p50Us") / 10;
  const young = (of: Runtime): number => median(YOUNG.map((workload) => ratio(workload, "youngCpuUs", of)));
  const targets: [name: string, value: number, limit: number][] = [
    ["Cold storage to `--no-pack`: echo", packing("echo"), 0.3],
    ["Cold storage to `--no-pack`: hello", packing("hello"), 0.3],
    ["Cold storage to `--no-pack`: hono", packing("hono"), 0.45],
    ["Cold storage to `--no-pack`: dynamo", packing("dynamo"), 0.45],
    ["Chunks: hello", chunks("hello"), 28],
    ["Chunks: hono", chunks("hono"), 45],
    ["Chunks: dynamo", chunks("dynamo"), 55],
    ["Cached start to `--no-pack`: echo", ratio("echo", "startMs", "bunstrap", "bunstrap --no-pack"), 1.1],
    ["Cached start to `--no-pack`: hono", ratio("hono", "startMs", "bunstrap", "bunstrap --no-pack"), 1.1],
    ["Cached start, `shared` to `single`: hello", ratio("hello", "startMs", "bunstrap shared", "bunstrap"), 1.05],
    [
      "Cold storage, `--native` to the default: hello",
      ratio("hello", "coldStorageMs", "bunstrap --native", "bunstrap"),
      1,
    ],
    ["CPU of the first 100 calls to Node: median", young("bunstrap"), 0.9],
    ["The same with `--native`", young("bunstrap --native"), 0.45],
    ["Cached start to Node: dynamo", ratio("dynamo", "startMs"), 0.4],
    ["First call to Node: dynamo", ratio("dynamo", "firstMs"), 0.45],
    ["Calls 2 to 101 to Node: dynamo", ratio("dynamo", "earlyUs"), 0.85],
    ["CPU per later call to Node: dynamo", ratio("dynamo", "cpuUs"), 0.65],
    ["Cached start to Node: echo", ratio("echo", "startMs"), 0.33],
    ["Cached start to Node: hello", ratio("hello", "startMs"), 0.35],
    ["Cached start to Node: hono", ratio("hono", "startMs"), 0.42],
    ["Cached start to Node: fastify", ratio("fastify", "startMs"), 0.8],
    ["Warm p50 to Node: `fetch`", ratio("echo", "p50Us"), 0.9],
    ["Warm p50 to Node: `socket`", ratio("echo", "p50Us", "bunstrap socket"), 0.45],
    ["1 MB echo to Node: text", ratio("text-1MB", "p50Us"), 0.17],
    ["1 MB echo to Node: dense", ratio("dense-1MB", "p50Us"), 0.17],
    ["Peak memory to Node", ratio("echo", "peakMB"), 0.9],
    ["Time per byte, 5 MB to 0.5 MB: text", perByte("text"), 1.5],
    ["Time per byte, 5 MB to 0.5 MB: dense", perByte("dense"), 1.5],
  ];
  const rows = targets
    .filter(([, value]) => value)
    .map(([name, value, limit]) => [name, value.toFixed(3), limit.toFixed(2), value <= limit ? "met" : "**missed**"]);
  return table(["Figure", "Measured", "Target", "Result"], rows);
}
