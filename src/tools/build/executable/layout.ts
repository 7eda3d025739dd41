// Decides which pages are packed, and in what order they will lie.

import { bunsOwnSegments, type Elf, type Segment } from "./elf.js";
import { GROUP_NAMES, GROUPS, type GroupName, maskOf } from "./groups.js";
import { PAGE, type Profile, parsePages } from "./profile.js";

/** Neighbouring pages that are mapped together, with one system call. */
export interface Run {
  readonly segment: Segment;
  readonly address: number;
  readonly size: number;
  /** For pages that will surely be needed, mapping them at once is cheaper than a fault for each. */
  readonly eager: boolean;
  /** A start maps it if the function has one of these groups. Without any, every start must. */
  readonly groups?: number;
}

/** Page numbers, from `start` up to but without `end`. */
interface Span {
  readonly segment: Segment;
  readonly start: number;
  end: number;
}

/** About what a kernel reads on either side of a page that it misses. */
const READ_AHEAD = 320;

/** The runs of all groups, for a Bun that serves any function. Where runs overlap, the earlier one holds the page. */
export function runsOfAllGroups(elf: Elf, profile: Profile): Run[] {
  const movable = movableSpans(elf);
  const pages = (name: GroupName): Set<number> => new Set(parsePages(profile.groups[name]));
  const spansOf = (name: GroupName, wanted: Set<number>): Span[] => joinPages(movable, wanted, GROUPS[name].gap);
  const libraries = spansOf("libraries", pages("plain").union(pages("libraries")));
  const runs = [
    ...spansOf("plain", pages("plain")).map((span) => toRun(span, true, ["plain"])),
    ...libraries.map((span) => toRun(span, true, ["libraries"])),
  ];

  // A page goes to the first group that touches it, and its run is then mapped for each group that does.
  const taken = new Set(libraries.flatMap(pagesOf));
  const extras = GROUP_NAMES.slice(2).map((name) => ({ name, touched: pages(name) }));
  for (const { name, touched } of extras) {
    for (const span of joinPages(movable, touched.difference(taken), GROUPS[name].gap)) {
      const own = pagesOf(span).filter((page) => !taken.has(page));
      const users = extras.filter((group) => own.some((page) => group.touched.has(page))).map((group) => group.name);
      runs.push(toRun(span, false, users));
      for (const page of own) taken.add(page);
    }
  }
  return runs;
}

/** The runs of these groups alone. Every start maps them all, so their old place can be left blank. */
export function runsOfGroups(elf: Elf, profile: Profile, groups: readonly GroupName[]): Run[] {
  const chosen = runsOfAllGroups(elf, profile).filter((run) => (run.groups ?? 0) & maskOf(groups));
  // The kernel reads ahead around the parts that stay in place. With their neighbours moved too, it reads zeros there, not unused code.
  const movable = movableSpans(elf);
  const pages = movable.flatMap(pagesOf);
  const neighbours = joinPages(movable, new Set([...pages.slice(0, 2 * READ_AHEAD), ...pages.slice(-READ_AHEAD)]), 0);
  return [...chosen, ...neighbours.map((span) => toRun(span, false, []))].map((run) => ({ ...run, groups: undefined }));
}

/** The loader reads its tables and writes to the writable segment before the stub runs, so those stay. */
function movableSpans(elf: Elf): Span[] {
  return bunsOwnSegments(elf).map((segment) => ({
    segment,
    start: Math.max(Math.floor(segment.address / PAGE), Math.ceil(elf.loaderEnd / PAGE)),
    end: Math.ceil((segment.address + segment.fileSize) / PAGE),
  }));
}

function joinPages(movable: readonly Span[], pages: ReadonlySet<number>, gap: number): Span[] {
  const spans: Span[] = [];
  for (const page of [...pages].sort((a, b) => a - b)) {
    const segment = movable.find(({ start, end }) => page >= start && page < end)?.segment;
    const last = spans.at(-1);
    if (last && last.segment === segment && page - last.end <= gap) last.end = page + 1;
    else if (segment) spans.push({ segment, start: page, end: page + 1 });
  }
  return spans;
}

function pagesOf({ start, end }: Span): number[] {
  return Array.from({ length: Math.max(end - start, 0) }, (_, index) => start + index);
}

function toRun({ segment, start, end }: Span, eager: boolean, groups: readonly GroupName[]): Run {
  return { segment, address: start * PAGE, size: (end - start) * PAGE, eager, groups: maskOf(groups) };
}
