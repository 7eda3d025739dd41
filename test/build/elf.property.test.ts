import { expect, setDefaultTimeout, test } from "bun:test";
import fc from "fast-check";
import { ElfError, PT_NOTE, readElf, writeEntry, writeSegment } from "../../src/tools/build/executable/elf.js";
import { formatPages, parsePages } from "../../src/tools/build/executable/profile.js";
import { HANG_MS, property } from "../support/tools.js";

setDefaultTimeout(HANG_MS);

const SIZE = 1024;
const [NOTE_AT, DYNAMIC_AT] = [800, 900];

const segment = fc.record({
  type: fc.constantFrom(1, 6, 7),
  flags: fc.nat(7),
  offset: fc.nat(SIZE / 2),
  address: fc.maxSafeNat(),
  fileSize: fc.nat(SIZE / 2),
  memorySize: fc.maxSafeNat(),
  align: fc.nat(65_536),
});

const elf = fc
  .record({
    architecture: fc.constantFrom("x64", "arm64"),
    entry: fc.maxSafeNat(),
    segments: fc.array(segment, { maxLength: 8 }),
    loaderEnd: fc.nat(),
    buildId: fc.uint8Array({ minLength: 1, maxLength: 32 }).map((bytes) => bytes.toHex()),
  })
  .map((it) => {
    const table = (type, offset) => ({ type, flags: 4, offset, address: 0, fileSize: 64, memorySize: 64, align: 4 });
    return { ...it, segments: [...it.segments, table(PT_NOTE, NOTE_AT), table(2, DYNAMIC_AT)] };
  });

function write({ architecture, entry, segments, loaderEnd, buildId }) {
  const file = Buffer.alloc(SIZE);
  file.write("\x7fELF\x02\x01", "latin1");
  file.writeUInt16LE(2, 16);
  file.writeUInt16LE(architecture === "x64" ? 62 : 183, 18);
  file.writeUInt32LE(64, 32);
  file.writeUInt16LE(segments.length, 56);
  writeEntry(file, entry);
  for (const [index, it] of segments.entries()) writeSegment(file, index, it);
  file.set(new Uint8Array(Uint32Array.of(4, buildId.length / 2, 3).buffer), NOTE_AT);
  file.write(`474e5500${buildId}`, NOTE_AT + 12, "hex");
  file.set(new Uint8Array(Uint32Array.of(7, 0, loaderEnd, 0).buffer), DYNAMIC_AT);
  return file;
}

test("an ELF file reads back as it was written", () => {
  fc.assert(
    fc.property(elf, (it) => {
      expect(readElf(write(it))).toEqual(it);
    }),
    property(),
  );
});

test("a damaged ELF file is refused, or its segments lie inside it", () => {
  const damage = fc.array(fc.tuple(fc.nat(SIZE - 1), fc.nat(255)), { maxLength: 30 });
  fc.assert(
    fc.property(elf, damage, fc.oneof(fc.constant(SIZE), fc.nat(SIZE)), (it, changes, length) => {
      const file = write(it);
      for (const [at, byte] of changes) file[at] = byte;
      let segments;
      try {
        segments = readElf(file.subarray(0, length)).segments;
      } catch (error) {
        expect(error).toBeInstanceOf(ElfError);
      }
      for (const { offset, fileSize } of segments ?? []) expect(offset + fileSize).toBeLessThanOrEqual(length);
    }),
    property(1000),
  );
});

test("a profile's pages read back as they were written", () => {
  fc.assert(
    fc.property(fc.uniqueArray(fc.nat(60), { size: "medium" }), (pages) => {
      expect(parsePages(formatPages(pages))).toEqual(pages.toSorted((a, b) => a - b));
    }),
    property(),
  );
});
