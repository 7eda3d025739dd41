// Decides which pages move, and in what order they will lie.

import { type Elf, isLoadedReadOnly, type Segment } from "./elf.js";
import { PAGE, type Profile, parsePages } from "./profile.js";

/** Neighbouring pages that are mapped together, with one system call. */
export interface Run {
  readonly segment: Segment;
  readonly address: number;
  readonly size: number;
  /** For pages that will surely be needed, mapping them at once is cheaper than a fault for each. */
  readonly eager: boolean;
}

/** Page numbers, from `start` up to but without `end`. */
interface Span {
  start: number;
  end: number;
}

/** Each run adds about 8 µs to a start, so up to this many unused pages between two come along. */
const BRIDGED_GAP = 4;
/** About what a kernel reads on either side of a page that it misses. */
const READ_AHEAD = 320;

/** Where runs overlap, the earlier one holds the page. */
export function planRuns(elf: Elf, profile: Profile, large: boolean): Run[] {
  // The loader reads its tables and writes to the writable segment before the stub runs, so those stay.
  const movable = elf.segments.filter(isLoadedReadOnly).map((segment) => ({
    segment,
    start: Math.max(Math.floor(segment.address / PAGE), Math.ceil(elf.loaderEnd / PAGE)),
    end: Math.ceil((segment.address + segment.fileSize) / PAGE),
  }));
  const toRun = (segment: Segment, { start, end }: Span, eager: boolean): Run => ({
    segment,
    address: start * PAGE,
    size: (end - start) * PAGE,
    eager,
  });
  const runsOf = (ranges: string, eager: boolean): Run[] =>
    movable.flatMap(({ segment, start, end }) => {
      const pages = parsePages(ranges).filter((page) => page >= start && page < end);
      return joinPages(pages).map((span) => toRun(segment, span, eager));
    });

  // Read-ahead around what stays would fetch unused code. Moved to the far end, it leaves only zeros.
  const [first, last] = [movable[0], movable.at(-1)];
  const neighbours =
    first && last
      ? [
          toRun(first.segment, { start: first.start, end: first.start + 2 * READ_AHEAD }, false),
          toRun(last.segment, { start: last.end - READ_AHEAD, end: last.end }, false),
        ]
      : [];

  return [
    ...runsOf(profile.everyFunction, true),
    ...(large ? runsOf(profile.largeFunctions, false) : []),
    ...neighbours,
  ];
}

function joinPages(pages: readonly number[]): Span[] {
  const spans: Span[] = [];
  for (const page of pages) {
    const last = spans.at(-1);
    if (last && page - last.end <= BRIDGED_GAP) last.end = page + 1;
    else spans.push({ start: page, end: page + 1 });
  }
  return spans;
}
