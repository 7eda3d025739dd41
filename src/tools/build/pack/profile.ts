// Which pages of one exact Bun build a start touches. `bun run record-profiles` writes these.

import type { Elf } from "./elf.js";
import arm64 from "./profiles/arm64.json" with { type: "json" };
import x64 from "./profiles/x64.json" with { type: "json" };

export const PAGE = 4096;

export interface Profile {
  readonly bunVersion: string;
  readonly buildId: string;
  /** Page numbers (address / 4096), ascending, as ranges such as "513-519 530". */
  readonly everyFunction: string;
  /** What packages, Node's modules and outbound calls add. */
  readonly largeFunctions: string;
}

const PROFILES: Readonly<Record<Elf["architecture"], Profile>> = { x64, arm64 };

export const PROFILED_BUN = x64.bunVersion;

export function profileFor({ architecture, buildId }: Elf): Profile | undefined {
  return PROFILES[architecture].buildId === buildId ? PROFILES[architecture] : undefined;
}

export function parsePages(ranges: string): number[] {
  return (ranges.match(/\S+/g) ?? []).flatMap((range) => {
    const [first = 0, last = first] = range.split("-").map(Number);
    return Array.from({ length: last - first + 1 }, (_, index) => first + index);
  });
}

export function formatPages(pages: Iterable<number>): string {
  const ranges: [first: number, last: number][] = [];
  for (const page of [...pages].sort((a, b) => a - b)) {
    const range = ranges.at(-1);
    if (range?.[1] === page - 1) range[1] = page;
    else ranges.push([page, page]);
  }
  return ranges.map(([first, last]) => (first === last ? `${first}` : `${first}-${last}`)).join(" ");
}
