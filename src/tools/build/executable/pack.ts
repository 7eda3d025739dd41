// Page packing: moves the pages that a start needs to the end of the file, side by side, so that
// cold storage reads a few megabytes in place of most of the file. See docs/page-packing.md.

import { headerOffset, PF_R, PF_X, PT_LOAD, PT_NOTE, readElf, writeEntry, writeSegment } from "./elf.js";
import type { Run } from "./layout.js";
import { bunId, findPayload, isTrimmed } from "./payload.js";
import { PAGE } from "./profile.js";
import { ALL_GROUPS, MAP_POPULATE, MAP_PRIVATE_FIXED, PROT_EXEC, PROT_READ, ROW } from "./stub.js";
import { stubArm64 } from "./stub-arm64.js";
import { stubX64 } from "./stub-x64.js";

/** What is aligned to this can be protected at any page size. */
const LARGEST_PAGE = 65_536;
/** The stub comes first, then these. */
const PATH_AT = 1000;
const ID_AT = 1016;
const TABLE_AT = 1024;
const STUBS = { x64: stubX64, arm64: stubArm64 };

/** Appends the stub, its table and the runs. With `takesCodeFile`, the result is a shared Bun. */
export function pack(original: Buffer, runs: readonly Run[], takesCodeFile: boolean): Buffer {
  const elf = readElf(original);
  const offset = roundUp(original.length, LARGEST_PAGE);
  // The new segment takes the payload over, so that Bun's zeroed data need not be read from the file. A trimmed Bun's stays.
  const stretched = isTrimmed(original, elf) ? undefined : findPayload(original, elf);
  const end = roundUp(Math.max(...elf.segments.map((it) => it.address + it.memorySize)), LARGEST_PAGE);
  const payload = stretched ?? { address: end, offset, size: 0, pointer: 0 };
  const address = payload.address + offset - payload.offset;
  const headSize = roundUp(TABLE_AT + (runs.length + 1) * ROW.length, PAGE);
  const file = grown(
    original,
    runs.reduce((sum, run) => sum + run.size, offset + headSize),
  );

  // There is no room for another program header, and nothing reads the first note at run time.
  const spare = elf.segments.findIndex(({ type }) => type === PT_NOTE);
  const headerPage = elf.segments.find(({ type }) => type === PT_LOAD)?.address ?? 0;
  const shared = { bunId: address + ID_AT, headerPage, header: headerPage + headerOffset(file, spare) };
  const stub = STUBS[elf.architecture]({
    table: address + TABLE_AT,
    path: address + PATH_AT,
    fileSize: file.length,
    entry: elf.entry,
    payload,
    shared: takesCodeFile ? shared : undefined,
  });
  file.set(stub, offset);
  file.write("/proc/self/exe", offset + PATH_AT);
  file.set(bunId(elf), offset + ID_AT);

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
    write(ROW.groups, run.groups ?? ALL_GROUPS);
    position += run.size;
  }

  if (stretched) writeSegment(file, stretched.writable.index, stretched.writable.segment);
  const size = file.length - payload.offset;
  writeSegment(file, spare, {
    type: PT_LOAD,
    flags: PF_R | PF_X,
    offset: payload.offset,
    address: payload.address,
    fileSize: size,
    memorySize: size,
    align: stretched?.writable.segment.align ?? LARGEST_PAGE,
  });
  writeEntry(file, address);
  return file;
}

/** Those that `joinForPacking` has made. */
const withRoom = new WeakSet<Buffer>();

/** As `Buffer.concat`, for an executable that `pack` may then change in place. That saves a copy of all of Bun. */
export function joinForPacking(parts: readonly Buffer[]): Buffer {
  const length = parts.reduce((sum, part) => sum + part.length, 0);
  const file = Buffer.alloc(2 * length).subarray(0, length);
  parts.reduce((at, part) => at + part.copy(file, at), 0);
  withRoom.add(file);
  return file;
}

function grown(original: Buffer, length: number): Buffer {
  if (withRoom.has(original) && length <= original.buffer.byteLength) return Buffer.from(original.buffer, 0, length);
  return Buffer.concat([original], length);
}

function moveRun(file: Uint8Array, { segment, address, size, groups }: Run, destination: number): void {
  const start = address - segment.address + segment.offset;
  file.copyWithin(destination, start, start + size);
  if (groups !== undefined) return;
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
