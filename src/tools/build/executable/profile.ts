// Which pages of one exact Bun build a start touches. `bun run record-profiles` writes these.

// biome-ignore lint/style/noRestrictedImports: It reads bunstrap's own files.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import type { Architecture } from "../options.js";
import type { Elf } from "./elf.js";
import type { GroupName } from "./groups.js";

export const PAGE = 4096;

const FOLDER = join(import.meta.dir, "profiles");

export interface Profile {
  readonly buildId: string;
  /** Page numbers (address / 4096), ascending, as ranges such as "513-519 530". */
  readonly groups: Readonly<Record<GroupName, string>>;
  /** The groups in which native code touches other pages. */
  readonly native?: Readonly<Partial<Record<GroupName, string>>> | undefined;
}

export function profilePath(bunVersion: string, architecture: Architecture): string {
  return join(FOLDER, `${bunVersion}-${architecture}.json`);
}

export function profiledBuns(): string[] {
  return [...new Set(readdirSync(FOLDER).map((name) => name.replace(/-\w+\.json$/, "")))].sort(Bun.semver.order);
}

export function profileFor(bunVersion: string, { architecture, buildId }: Elf): Profile | undefined {
  const path = profilePath(bunVersion, architecture);
  const profile: Profile | undefined = existsSync(path) ? JSON.parse(readFileSync(path, "utf8")) : undefined;
  // A trim keeps each page at its address, and changes only the end of the id.
  return profile?.buildId.slice(0, -8) === buildId?.slice(0, -8) ? profile : undefined;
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
