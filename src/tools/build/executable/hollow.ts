// Bun's compiler copies a whole Bun for each program. Where only the program is wanted, it gets a
// Bun without its machine code and data, which is thirty times smaller.

import { readElf, readSections, SECTION_TABLE, writeSegment } from "./elf.js";
import { PAGE } from "./profile.js";

const LEFT_OUT = [".rodata", ".text"];

export function hollowBun(bun: Buffer): Buffer {
  const { segments } = readElf(bun);
  const sections = readSections(bun);
  // Whole pages, so that all that follows keeps its alignment.
  const cuts = sections
    .filter(({ name }) => LEFT_OUT.includes(name))
    .map(({ offset, size }) => ({ start: offset + PAGE, length: (Math.floor(size / PAGE) - 1) * PAGE }));
  const moved = (offset: number): number =>
    cuts.reduce((at, { start, length }) => at - Math.min(Math.max(offset - start, 0), length), offset);
  const ends = [0, ...cuts.map(({ start, length }) => start + length)];
  const hollow = Buffer.concat(ends.map((from, index) => bun.subarray(from, cuts[index]?.start)));

  for (const [index, segment] of segments.entries()) {
    const offset = moved(segment.offset);
    writeSegment(hollow, index, { ...segment, offset, fileSize: moved(segment.offset + segment.fileSize) - offset });
  }
  const table = moved(Number(bun.readBigUInt64LE(SECTION_TABLE.pointer)));
  hollow.writeBigUInt64LE(BigInt(table), SECTION_TABLE.pointer);
  for (const [index, { name, offset, size }] of sections.entries()) {
    const header = table + index * SECTION_TABLE.rowSize;
    hollow.writeBigUInt64LE(BigInt(moved(offset)), header + SECTION_TABLE.offset);
    if (LEFT_OUT.includes(name))
      hollow.writeBigUInt64LE(BigInt(moved(offset + size) - moved(offset)), header + SECTION_TABLE.size);
  }
  return hollow;
}
