// Reads the parts of a 64-bit little-endian ELF file that say how it is loaded.

import { attempt } from "../../../runtime/errors.js";
import type { Architecture } from "../options.js";

export const PT_LOAD = 1;
const PT_DYNAMIC = 2;
export const PT_NOTE = 4;
export const PF_X = 1;
export const PF_W = 2;
export const PF_R = 4;

const ET_EXEC = 2;
const NT_GNU_BUILD_ID = 3;
const VER_FLG_WEAK = 2;
const STB_GLOBAL = 1;
const SYMBOL_SIZE = 24;
/** The tags of a table's address and of its size: DT_STRTAB, DT_RELA and DT_JMPREL. The linker puts these last. */
const LOADER_TABLES = [
  [5, 10],
  [7, 8],
  [23, 2],
] as const;
const HEADER_SIZE = 64;
const ENTRY_AT = 24;
const SEGMENT_HEADER_SIZE = 56;
/** Where the file's header points to the table of sections, and where a row of it has these fields. */
export const SECTION_TABLE = { pointer: 40, rowSize: 64, address: 16, offset: 24, size: 32 } as const;
/** Where a program header has these fields. */
export const SEGMENT_FIELDS = { address: 16, fileSize: 32, memorySize: 40 } as const;
const MACHINES: Readonly<Record<number, Architecture>> = { 62: "x64", 183: "arm64" };

export interface Segment {
  readonly type: number;
  readonly flags: number;
  readonly offset: number;
  readonly address: number;
  readonly fileSize: number;
  readonly memorySize: number;
  readonly align: number;
}

export interface Section {
  readonly name: string;
  readonly address: number;
  readonly offset: number;
  readonly size: number;
}

export interface Elf {
  readonly architecture: Architecture;
  readonly entry: number;
  readonly segments: readonly Segment[];
  /** The dynamic loader's own tables (symbols, versions, relocations) all lie below this address. */
  readonly loaderEnd: number;
  /** Identifies one exact build of a program. */
  readonly buildId: string | undefined;
}

export class ElfError extends Error {}

const viewOf = (file: Uint8Array): Buffer => Buffer.from(file.buffer, file.byteOffset, file.length);

/** Undefined for anything but ELF for one of Lambda's two architectures. */
export function elfArchitecture(file: Uint8Array): Architecture | undefined {
  const view = viewOf(file);
  const isElf = file.length >= HEADER_SIZE && view.toString("latin1", 0, 6) === "\x7fELF\x02\x01";
  return isElf ? MACHINES[view.readUInt16LE(18)] : undefined;
}

export function readElf(file: Uint8Array): Elf {
  const view = viewOf(file);
  const architecture = elfArchitecture(file);
  if (!architecture || view.readUInt16LE(16) !== ET_EXEC)
    throw new ElfError("it is not an x64 or arm64 executable at a fixed address");
  const segments = Array.from({ length: view.readUInt16LE(56) }, (_, index) =>
    readSegment(view, headerOffset(view, index)),
  );
  const buildId = segments
    .filter(({ type }) => type === PT_NOTE)
    .map(({ offset, fileSize }) => findBuildId(view.subarray(offset, offset + fileSize)))
    .find(Boolean);
  return { architecture, entry: readWord(view, ENTRY_AT), segments, loaderEnd: findLoaderEnd(view, segments), buildId };
}

export function readSections(file: Uint8Array): Section[] {
  const view = viewOf(file);
  const headerAt = (index: number): number => readWord(view, SECTION_TABLE.pointer) + index * SECTION_TABLE.rowSize;
  const names = readWord(view, headerAt(view.readUInt16LE(62)) + SECTION_TABLE.offset);
  return Array.from({ length: view.readUInt16LE(60) }, (_, index) => {
    const at = headerAt(index);
    return {
      name: textAt(view, names + view.readUInt32LE(at)),
      address: readWord(view, at + SECTION_TABLE.address),
      offset: readWord(view, at + SECTION_TABLE.offset),
      size: readWord(view, at + SECTION_TABLE.size),
    };
  });
}

/** The versions of symbols that a shared library cannot load without, such as `GLIBC_2.34`. */
export function neededVersions(file: Uint8Array): string[] {
  const view = viewOf(file);
  const [needs, strings] = sectionsNamed(file, ".gnu.version_r", ".dynstr");
  if (!needs || !strings) return [];
  // A list of libraries, each with a list of versions. An entry ends with the distance to the next.
  const list = (at: number): number[] => [
    at,
    ...(view.readUInt32LE(at + 12) ? list(at + view.readUInt32LE(at + 12)) : []),
  ];
  return list(needs.offset)
    .flatMap((library) => list(library + view.readUInt32LE(library + 8)))
    .filter((version) => !(view.readUInt16LE(version + 4) & VER_FLG_WEAK))
    .map((version) => textAt(view, strings.offset + view.readUInt32LE(version + 8)));
}

/** The names that a shared library takes from others, and cannot do without. */
export function importedSymbols(file: Uint8Array): string[] {
  const view = viewOf(file);
  const [symbols, strings] = sectionsNamed(file, ".dynsym", ".dynstr");
  if (!symbols || !strings) return [];
  return Array.from({ length: symbols.size / SYMBOL_SIZE }, (_, index) => symbols.offset + index * SYMBOL_SIZE)
    .filter((at) => view.readUInt16LE(at + 6) === 0 && view.readUInt8(at + 4) >> 4 === STB_GLOBAL)
    .map((at) => textAt(view, strings.offset + view.readUInt32LE(at)));
}

function sectionsNamed(file: Uint8Array, ...names: string[]): (Section | undefined)[] {
  const sections = elfArchitecture(file) ? attempt(() => readSections(file), []) : [];
  return names.map((wanted) => sections.find(({ name }) => name === wanted));
}

function textAt(view: Buffer, at: number): string {
  return view.toString("latin1", at, view.indexOf(0, at));
}

export function isLoadedReadOnly({ type, flags }: Segment): boolean {
  return type === PT_LOAD && !(flags & PF_W);
}

/** The read-only ones before the writable one. The program and the stub follow that. */
export function bunsOwnSegments({ segments }: Elf): Segment[] {
  const writable = segments.findIndex(({ type, flags }) => type === PT_LOAD && flags & PF_W);
  return segments.slice(0, writable).filter(isLoadedReadOnly);
}

export function writeEntry(file: Uint8Array, address: number): void {
  viewOf(file).writeBigUInt64LE(BigInt(address), ENTRY_AT);
}

export function writeSegment(file: Uint8Array, index: number, segment: Segment): void {
  const view = viewOf(file);
  const at = headerOffset(view, index);
  const { offset, address, fileSize, memorySize, align } = segment;
  view.writeUInt32LE(segment.type, at);
  view.writeUInt32LE(segment.flags, at + 4);
  for (const [field, value] of [offset, address, address, fileSize, memorySize, align].entries()) {
    view.writeBigUInt64LE(BigInt(value), at + 8 + 8 * field);
  }
}

export function headerOffset(file: Uint8Array, index: number): number {
  const view = viewOf(file);
  const at = readWord(view, 32) + index * SEGMENT_HEADER_SIZE;
  if (at + SEGMENT_HEADER_SIZE > view.length) throw new ElfError("a program header lies outside the file");
  return at;
}

function readSegment(view: Buffer, at: number): Segment {
  const word = (field: number): number => readWord(view, at + 8 * field);
  const segment = {
    type: view.readUInt32LE(at),
    flags: view.readUInt32LE(at + 4),
    offset: word(1),
    address: word(2),
    fileSize: word(4),
    memorySize: word(5),
    align: word(6),
  };
  if (segment.offset + segment.fileSize > view.length) throw new ElfError("a segment lies outside the file");
  return segment;
}

function readWord(view: Buffer, at: number): number {
  return Number(view.readBigUInt64LE(at));
}

function findLoaderEnd(view: Buffer, segments: readonly Segment[]): number {
  const dynamic = segments.find(({ type }) => type === PT_DYNAMIC);
  if (!dynamic) throw new ElfError("it is not dynamically linked");
  const tags = new Map<number, number>();
  for (let at = dynamic.offset; at + 16 <= dynamic.offset + dynamic.fileSize; at += 16)
    tags.set(readWord(view, at), readWord(view, at + 8));
  return Math.max(...LOADER_TABLES.map(([address, size]) => (tags.get(address) ?? 0) + (tags.get(size) ?? 0)));
}

function findBuildId(notes: Buffer): string | undefined {
  const padded = (size: number): number => Math.ceil(size / 4) * 4;
  for (let at = 0; at + 12 <= notes.length; ) {
    const start = at + 12 + padded(notes.readUInt32LE(at));
    const size = notes.readUInt32LE(at + 4);
    if (notes.readUInt32LE(at + 8) === NT_GNU_BUILD_ID) return notes.toString("hex", start, start + size);
    at = start + padded(size);
  }
  return undefined;
}
