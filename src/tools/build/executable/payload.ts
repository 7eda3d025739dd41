// A compiled executable is the stock Bun, a pointer, and the payload that holds the program.

import { CODE_FILE, SHARED_BUN } from "../../../runtime/code-file.js";
import { type Elf, ElfError, PF_W, PT_LOAD, readElf, readSections, type Section, type Segment } from "./elf.js";
import { type GroupName, maskOf } from "./groups.js";

export interface Payload extends Section {
  /** The address at which Bun looks for the payload's address. */
  readonly pointer: number;
  /** Bun's writable segment, as it was before the compiler stretched it over the payload. */
  readonly writable: { readonly index: number; readonly segment: Segment };
}

export function payloadSection(executable: Buffer): Section {
  const section = readSections(executable).find(({ name }) => name === ".bun");
  if (!section) throw new ElfError("it holds no program");
  return section;
}

/** A trimmed Bun gives its program segments of its own. Any other stretches its writable one. */
export function isTrimmed(executable: Buffer, { segments }: Elf): boolean {
  const { address } = payloadSection(executable);
  return segments.some((segment) => segment.type === PT_LOAD && segment.address === address);
}

export function findPayload(executable: Buffer, { segments }: Elf): Payload {
  const [payload, zeros] = [payloadSection(executable), readSections(executable).find(({ name }) => name === ".bss")];
  const index = segments.findIndex(({ type, flags }) => type === PT_LOAD && flags & PF_W);
  const stretched = segments[index];
  if (!zeros || !stretched || payload.address < zeros.address + zeros.size)
    throw new ElfError("its program does not follow its data");

  const fileSize = zeros.address - stretched.address;
  const data = executable.subarray(stretched.offset, stretched.offset + fileSize);
  const word = Buffer.from(BigUint64Array.of(BigInt(payload.address)).buffer);
  const at = data.indexOf(word);
  if (at < 0 || at !== data.lastIndexOf(word)) throw new ElfError("it has no single pointer to its program");
  const segment = { ...stretched, fileSize, memorySize: fileSize + zeros.size };
  return { ...payload, pointer: stretched.address + at, writable: { index, segment } };
}

/** Tells one build of Bun from another, in eight bytes. */
export function bunId({ buildId }: Elf): Buffer {
  if (!buildId) throw new ElfError("it has no build id");
  return Buffer.from(buildId, "hex").subarray(0, 8);
}

/** The program of `executable` alone, for the shared Bun to run. */
export function codeFile(executable: Buffer, bunVersion: string, groups: readonly GroupName[]): Buffer {
  const elf = readElf(executable);
  const { offset, size } = findPayload(executable, elf);
  const file = Buffer.alloc(CODE_FILE.payload + size);
  file.write(`#!${SHARED_BUN}\n`);
  file.write(`${bunVersion} for ${elf.architecture}\n`, CODE_FILE.bunName);
  file.set(bunId(elf), CODE_FILE.bunId);
  file.writeBigUInt64LE(BigInt(file.length), CODE_FILE.size);
  file.writeUInt32LE(maskOf(groups), CODE_FILE.groups);
  executable.copy(file, CODE_FILE.payload, offset, offset + size);
  return file;
}
