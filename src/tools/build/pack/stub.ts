// What the two stubs share. Each opens its own executable, maps every run back over its original
// address, and jumps to Bun's entry point. Where it cannot map, it copies, which is slower.

export interface StubPlan {
  /** The address of the table. A row of zeros ends it. */
  readonly table: number;
  /** The address of the text "/proc/self/exe". */
  readonly path: number;
  /** Tells this file from another: if the loader was run by hand, that path names the loader. */
  readonly fileSize: number;
  /** Bun's own entry point. */
  readonly entry: number;
}

/** A row of the table: 32-bit fields, at these offsets. A run lies at `from` in memory, and at `offset` in the file. */
export const ROW = { from: 0, offset: 4, to: 8, size: 12, protection: 16, flags: 20, length: 24 } as const;

export const PROT_READ = 1;
export const PROT_WRITE = 2;
export const PROT_EXEC = 4;
export const MAP_PRIVATE_FIXED = 0x12;
export const MAP_POPULATE = 0x8000;
export const O_RDONLY = 0;
export const SEEK_END = 2;

/** Machine code. `distanceTo` gives the bytes from the instruction's start to a label. */
export type Instruction = (distanceTo: (label: string) => number) => readonly number[];

/** A string is a label. */
export function assemble(program: readonly (Instruction | string)[]): Uint8Array {
  const labels = new Map<string, number>();
  let size = 0;
  for (const item of program) {
    if (typeof item === "string") labels.set(item, size);
    else size += item(() => 0).length;
  }
  const code: number[] = [];
  const distanceTo = (label: string): number => {
    const position = labels.get(label);
    if (position === undefined) throw new Error(`The stub has no label ${label}`);
    return position - code.length;
  };
  for (const item of program) if (typeof item !== "string") code.push(...item(distanceTo));
  return Uint8Array.from(code);
}

export function littleEndian(word: number): number[] {
  return [0, 8, 16, 24].map((shift) => (word >>> shift) & 0xff);
}
