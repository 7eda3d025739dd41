// A comparison as text.

import { COLD, type Comparison, type Figures, type Finding, MEMORY, type Side } from "./comparison.js";
import type { Difference } from "./differences.js";
import type { Range } from "./download.js";
import { hasFailed, statusOf } from "./findings.js";
import { AS_TEXT } from "./replies.js";
import { differClearly, FEWEST_ROUNDS, median, spread } from "./statistics.js";

const SHOWN_DIFFERENCES = 8;
const SHOWN_CHARACTERS = 160;
const SHOWN_OF_A_REPLY = 70;

export function report(comparison: Comparison): string {
  return [...timings(comparison), ...replies(comparison)].join("\n\n");
}

function timings({ node, ours }: Comparison): string[] {
  if (ours.length === 0) return ["Nothing was timed, as the function fails on bunstrap."];
  // With several sides of ours, each gets a block of its own.
  const blocks = ours.map((side) => [
    ["", node.title, side.title, ""],
    ...rowsOf(node, side),
    ...estimatesOf(node, side),
  ]);
  return [
    columns(blocks.flatMap((rows, index) => (index > 0 ? [[], ...rows] : rows))),
    `Medians of ${node.rounds.length} rounds, in which the sides took turns. ± is half the range of the middle half.`,
    columns([node, ...ours].map(({ title, ran }) => [`${title}:`, ran])),
  ];
}

function estimatesOf(node: Side, ours: Side): string[][] {
  if (!ours.download) return [];
  const downloads = [node.download ?? [0, 0], ours.download] as const;
  const totals = [node, ours].map(({ rounds }, side): Range => {
    const [cold, [least = 0, most = 0] = []] = [median(rounds.map((it) => it?.[COLD] ?? Number.NaN)), downloads[side]];
    return [cold + least, cold + most];
  }) as [Range, Range];
  const shown = (range: Range): string => `${[...new Set(range.map(Math.round))].join(" to ")} ms`;
  const [theirs, own] = totals;
  const guess = own[1] < theirs[0] ? "likely faster" : own[0] > theirs[1] ? "likely slower" : "too close to tell";
  return [
    ["Lambda's download, estimated", ...downloads.map(shown)],
    ["Cold call on Lambda, estimated", ...totals.map(shown), guess],
  ];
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
    const judged = verdict(own, theirs, title === MEMORY || title.startsWith("CPU"));
    const where = title === COLD && judged.includes("×") ? " here, with no download" : "";
    return isKnown ? [[title, cell(theirs, unit), cell(own, unit), judged + where]] : [];
  });
}

function cell(values: readonly number[], unit: string): string {
  const middle = median(values);
  const digits = middle < 1 ? 2 : middle < 10 ? 1 : 0;
  return `${middle.toFixed(digits)} ${unit} ±${Math.abs(spread(values) * middle || 0).toFixed(digits)}`;
}

function verdict(own: readonly number[], theirs: readonly number[], isAmount: boolean): string {
  if (own.length < FEWEST_ROUNDS) return `too few rounds to tell (it takes ${FEWEST_ROUNDS})`;
  const ratio = median(theirs) / median(own);
  if (!differClearly(own, theirs) || !(ratio > 0 && Number.isFinite(ratio))) return "no clear difference";
  const [better, worse] = isAmount ? ["less", "more"] : ["faster", "slower"];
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

function replies({ findings, reference }: Comparison): string[] {
  const events = findings.filter((it) => "reply" in it);
  const differing = findings.filter(({ differences }) => differences.length > 0);
  const caveats = events.flatMap(caveatsOf);
  const outcome =
    differing.length > 0
      ? `Differences from Node: ${differing.length}.`
      : caveats.length > 0
        ? "No difference was found in what could be compared."
        : "Every reply is the same on both sides.";
  return [
    `The replies of ${reference}:\n${columns(events.map(({ subject, reply }) => [`  ${subject}`, summaryOf(reply)]))}`,
    ...caveats,
    outcome,
    ...differing.map(({ subject, differences, log }) =>
      [subject, ...linesOf(differences), ...logLines(log)].join("\n"),
    ),
  ];
}

function caveatsOf({ subject, reply, uncompared, wordings = [] }: Finding): string[] {
  const status = statusOf(reply);
  const isRefused = hasFailed(reply) || Number(status) >= 400;
  const failure = `warning: ${subject} gives ${status === "error" ? "an error" : status} on Node too, so no path of success was compared or timed.`;
  const first = `warning: ${subject} gave another reply at Node's first call, which was not compared: ${summaryOf(uncompared?.reply)}\nThat call may have changed something. Use an event that can be repeated.`;
  const wording = [
    `${subject} has an error that each engine words in its own way. That does not count as a difference.`,
    ...linesOf(wordings),
  ];
  return [...(uncompared ? [first] : isRefused ? [failure] : []), ...(wordings.length > 0 ? [wording.join("\n")] : [])];
}

function summaryOf(reply: unknown): string {
  const status = statusOf(reply);
  const content = typeof status === "number" ? (reply as { body?: unknown }).body : reply;
  const text = JSON.stringify(content, (key, value) => (key === AS_TEXT ? undefined : value)) ?? "";
  return `${typeof status === "number" ? `${status} ` : ""}${text.slice(0, SHOWN_OF_A_REPLY)}${text.length > SHOWN_OF_A_REPLY ? "…" : ""}`;
}

function linesOf(differences: readonly Difference[]): string[] {
  const lines = differences.slice(0, SHOWN_DIFFERENCES).flatMap(({ path, left, right }) => {
    const [node, ours] = excerpts(left, right);
    return [`  ${path || "the whole reply"}`, `    Node:      ${node}`, `    bunstrap:  ${ours}`];
  });
  const more = differences.length - SHOWN_DIFFERENCES;
  return [...lines, ...(more > 0 ? [`  and ${more} more`] : [])];
}

function logLines(log: readonly string[] = []): string[] {
  return log.length > 0
    ? ["  The end of bunstrap's log:", ...log.map((line) => `    ${line.replaceAll("\r", "\n    ")}`)]
    : [];
}

/** Of long texts, the part where they begin to differ. */
function excerpts(left: string, right: string): string[] {
  let same = 0;
  while (same < left.length && left[same] === right[same]) same++;
  const from = same < SHOWN_CHARACTERS / 2 ? 0 : same - SHOWN_CHARACTERS / 4;
  const to = from + SHOWN_CHARACTERS;
  return [left, right].map((text) => `${from > 0 ? "…" : ""}${text.slice(from, to)}${text.length > to ? "…" : ""}`);
}
