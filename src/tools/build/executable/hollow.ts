// Bun's compiler copies a whole Bun for each program. It is quicker with a Bun that lacks its machine
// code and data, and so is thirty times smaller. A single executable gets them back afterwards.

import { readElf, readSections, SECTION_TABLE, writeSegment } from "./elf.js";
import { joinForPacking } from "./pack.js";

const LEFT_OUT = [".rodata", ".text"];
/** Whole pages of any size, so that all that follows keeps its alignment. */
const UNIT = 65_536;

interface Cut {
  readonly start: number;
  readonly length: number;
}

function cutsOf(bun: Buffer): Cut[] {
  return readSections(bun)
    .filter(({ name }) => LEFT_OUT.includes(name))
    .map(({ offset, size }) => ({ start: offset + UNIT, length: (Math.floor(size / UNIT) - 2) * UNIT }));
}

export function hollowBun(bun: Buffer): Buffer {
  const cuts = cutsOf(bun);
  const ends = [0, ...cuts.map(({ start, length }) => start + length)];
  const parts = ends.map((from, index) => bun.subarray(from, cuts[index]?.start));
  return joined(parts, bun, (offset) =>
    cuts.reduce((at, { start, length }) => at - Math.min(Math.max(offset - start, 0), length), offset),
  );
}

/** What the compiler would have made of the whole `bun`. */
export function filledIn(compiled: Buffer, bun: Buffer): Buffer {
  const cuts = cutsOf(bun);
  const parts: Buffer[] = [];
  let [from, removed] = [0, 0];
  for (const { start, length } of cuts) {
    parts.push(compiled.subarray(from, start - removed), bun.subarray(start, start + length));
    [from, removed] = [start - removed, removed + length];
  }
  return joined([...parts, compiled.subarray(from)], compiled, (offset) =>
    cuts.reduce((at, { start, length }) => (at > start ? at + length : at), offset),
  );
}

/** `moved` says where an offset of `original` lies in the result. */
function joined(parts: readonly Buffer[], original: Buffer, moved: (offset: number) => number): Buffer {
  const file = joinForPacking(parts);
  for (const [index, segment] of readElf(original).segments.entries()) {
    const offset = moved(segment.offset);
    writeSegment(file, index, { ...segment, offset, fileSize: moved(segment.offset + segment.fileSize) - offset });
  }
  const table = moved(Number(original.readBigUInt64LE(SECTION_TABLE.pointer)));
  file.writeBigUInt64LE(BigInt(table), SECTION_TABLE.pointer);
  for (const [index, { name, offset, size }] of readSections(original).entries()) {
    const header = table + index * SECTION_TABLE.rowSize;
    file.writeBigUInt64LE(BigInt(moved(offset)), header + SECTION_TABLE.offset);
    if (LEFT_OUT.includes(name))
      file.writeBigUInt64LE(BigInt(moved(offset + size) - moved(offset)), header + SECTION_TABLE.size);
  }
  return file;
}
