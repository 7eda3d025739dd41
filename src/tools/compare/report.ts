// A comparison as text.

import { type Comparison, type Figures, type Finding, MEMORY, type Side } from "./comparison.js";
import { differClearly, FEWEST_ROUNDS, median, spread } from "./statistics.js";

const SHOWN_DIFFERENCES = 8;
const SHOWN_CHARACTERS = 160;

export function report(comparison: Comparison): string {
  const { node, ours } = comparison;
  const rounds = node.rounds.length;
  return [
    table(comparison),
    `Medians of ${rounds} rounds, in which the sides took turns. ± is half the range of the middle half.`,
    columns([node, ...ours].map(({ title, ran }) => [`${title}:`, ran])),
    replies(comparison),
  ].join("\n\n");
}

/** With several sides of ours, each gets a block of its own. */
function table({ node, ours }: Comparison): string {
  const blocks = ours.map((side) => [["", node.title, side.title, ""], ...rowsOf(node, side)]);
  return columns(blocks.flatMap((rows, index) => (index > 0 ? [[], ...rows] : rows)));
}

function rowsOf(node: Side, ours: Side): string[][] {
  const pairs = node.rounds
    .map((theirs, round) => [theirs, ours.rounds[round]])
    .filter((pair) => pair.every(Boolean)) as [Figures, Figures][];
  if (pairs.length === 0) return [["No round counts for both"]];
  return Object.keys(pairs[0]?.[0] ?? {}).flatMap((title) => {
    const [theirs = [], own = []] = [0, 1].map((side) => pairs.map((pair) => pair[side]?.[title] ?? Number.NaN));
    const unit = title === MEMORY ? "MB" : "ms";
    const isKnown = [...theirs, ...own].every(Number.isFinite);
    return isKnown ? [[title, cell(theirs, unit), cell(own, unit), verdict(own, theirs, unit)]] : [];
  });
}

function cell(values: readonly number[], unit: string): string {
  const middle = median(values);
  const digits = middle < 1 ? 2 : middle < 10 ? 1 : 0;
  return `${middle.toFixed(digits)} ${unit} ±${Math.abs(spread(values) * middle || 0).toFixed(digits)}`;
}

function verdict(own: readonly number[], theirs: readonly number[], unit: string): string {
  if (own.length < FEWEST_ROUNDS) return `too few rounds to tell (it takes ${FEWEST_ROUNDS})`;
  const ratio = median(theirs) / median(own);
  if (!differClearly(own, theirs) || !(ratio > 0 && Number.isFinite(ratio))) return "no clear difference";
  const [better, worse] = unit === "ms" ? ["faster", "slower"] : ["less", "more"];
  return ratio > 1 ? `${ratio.toFixed(1)}× ${better}` : `${(1 / ratio).toFixed(1)}× ${worse}`;
}

function columns(rows: readonly (readonly string[])[]): string {
  const widthOf = (column: number): number => Math.max(...rows.map((row) => row[column]?.length ?? 0));
  return rows
    .map((row) =>
      row
        .map((text, column) => text.padEnd(widthOf(column)))
        .join("   ")
        .trimEnd(),
    )
    .join("\n");
}

function replies({ findings, reference }: Comparison): string {
  const differing = findings.filter(({ differences }) => differences.length > 0);
  if (differing.length === 0) return `Every reply is the same as from ${reference}.`;
  return [
    `Replies that differ from ${reference}: ${differing.length} of ${findings.length}.`,
    ...differing.map(describe),
  ].join("\n\n");
}

function describe({ subject, differences }: Finding): string {
  const lines = differences.slice(0, SHOWN_DIFFERENCES).flatMap(({ path, left, right }) => {
    const [node, ours] = excerpts(left, right);
    return [`  ${path || "the whole reply"}`, `    Node:      ${node}`, `    bunstrap:  ${ours}`];
  });
  const more = differences.length - SHOWN_DIFFERENCES;
  return [subject, ...lines, ...(more > 0 ? [`  and ${more} more`] : [])].join("\n");
}

/** Of long texts, the part where they begin to differ. */
function excerpts(left: string, right: string): string[] {
  let same = 0;
  while (same < left.length && left[same] === right[same]) same++;
  const from = same < SHOWN_CHARACTERS / 2 ? 0 : same - SHOWN_CHARACTERS / 4;
  const to = from + SHOWN_CHARACTERS;
  return [left, right].map((text) => `${from > 0 ? "…" : ""}${text.slice(from, to)}${text.length > to ? "…" : ""}`);
}
