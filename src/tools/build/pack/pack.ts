// Page packing: moves the pages that a start needs to the end of the file, side by side, so that
// cold storage reads a few megabytes in place of most of the file. See docs/page-packing.md.

import { type Elf, PF_R, PF_X, PT_LOAD, PT_NOTE, readElf, writeEntry, writeSegment } from "./elf.js";
import { planRuns, type Run } from "./layout.js";
import { PAGE, profileFor } from "./profile.js";
import { MAP_POPULATE, MAP_PRIVATE_FIXED, PROT_EXEC, PROT_READ, ROW } from "./stub.js";
import { stubArm64 } from "./stub-arm64.js";
import { stubX64 } from "./stub-x64.js";

/** A segment aligned to this loads at any page size. */
const LARGEST_PAGE = 65_536;
/** In the new segment: the stub comes first, then these. */
const PATH_AT = 512;
const TABLE_AT = 528;
const STUBS = { x64: stubX64, arm64: stubArm64 };

/** Undefined if no profile fits the Bun inside `executable`. */
export function pack(executable: Uint8Array, large: boolean): Uint8Array | undefined {
  const elf = readElf(executable);
  const profile = profileFor(elf);
  return profile && moveRuns(executable, elf, planRuns(elf, profile, large));
}

/** Appends one segment: the stub, its table, then the runs. */
function moveRuns(original: Uint8Array, elf: Elf, runs: readonly Run[]): Uint8Array {
  const offset = roundUp(original.length, LARGEST_PAGE);
  const address = roundUp(
    Math.max(...elf.segments.map((segment) => segment.address + segment.memorySize)),
    LARGEST_PAGE,
  );
  const headSize = roundUp(TABLE_AT + (runs.length + 1) * ROW.length, PAGE);
  const size = runs.reduce((sum, run) => sum + run.size, headSize);
  const file = Buffer.alloc(offset + size);
  file.set(original);
  file.set(
    STUBS[elf.architecture]({
      table: address + TABLE_AT,
      path: address + PATH_AT,
      fileSize: file.length,
      entry: elf.entry,
    }),
    offset,
  );
  file.write("/proc/self/exe", offset + PATH_AT);

  let position = headSize;
  for (const [index, run] of runs.entries()) {
    moveRun(file, run, offset + position);
    // The table is in reverse, so that an earlier run is mapped over a later one.
    const row = offset + TABLE_AT + (runs.length - 1 - index) * ROW.length;
    const write = (field: number, value: number): number => file.writeUInt32LE(value, row + field);
    write(ROW.from, address + position);
    write(ROW.offset, offset + position);
    write(ROW.to, run.address);
    write(ROW.size, run.size);
    write(ROW.protection, PROT_READ | (run.segment.flags & PF_X ? PROT_EXEC : 0));
    write(ROW.flags, MAP_PRIVATE_FIXED | (run.eager ? MAP_POPULATE : 0));
    position += run.size;
  }

  // There is no room for another program header, and nothing reads the notes at run time.
  const spare = elf.segments.findLastIndex(({ type }) => type === PT_NOTE);
  writeSegment(file, spare, {
    type: PT_LOAD,
    flags: PF_R | PF_X,
    offset,
    address,
    fileSize: size,
    memorySize: size,
    align: LARGEST_PAGE,
  });
  writeEntry(file, address);
  return file;
}

function moveRun(file: Uint8Array, { segment, address, size }: Run, destination: number): void {
  const start = address - segment.address + segment.offset;
  file.copyWithin(destination, start, start + size);
  // Leaving the original would push the zip past a direct upload. A page that two segments share stays.
  const segmentEnd = segment.offset + segment.fileSize;
  file.fill(
    0,
    Math.max(start, roundUp(segment.offset, PAGE)),
    Math.min(start + size, segmentEnd - (segmentEnd % PAGE)),
  );
}

function roundUp(value: number, unit: number): number {
  return Math.ceil(value / unit) * unit;
}
