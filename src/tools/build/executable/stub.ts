// What the two stubs share. Each maps a code file if its first argument is one. Then it opens its
// own executable, maps the runs back over their original addresses, and jumps to Bun's entry point.
// Where it cannot map a run, it copies it, which is slower.

export interface StubPlan {
  /** The address of the table. A row of zeros ends it. */
  readonly table: number;
  /** The address of the text "/proc/self/exe". */
  readonly path: number;
  /** Tells this file from another: if the loader was run by hand, that path names the loader. */
  readonly fileSize: number;
  /** Bun's own entry point. */
  readonly entry: number;
  /** The executable's own program, which Bun needs writable. */
  readonly payload: { readonly address: number; readonly size: number; readonly pointer: number };
  /** Only the shared Bun takes a code file. */
  readonly shared: SharedPlan | undefined;
}

export interface SharedPlan {
  /** The address of the id that a code file must have. */
  readonly bunId: number;
  /** The address of a program header to lay over the code file: Bun ignores a payload that none covers. */
  readonly header: number;
  /** The page that holds that header. */
  readonly headerPage: number;
}

/** A row of the table: 32-bit fields, at these offsets. A run lies at `from` in memory, and at `offset` in the file. */
export const ROW = { from: 0, offset: 4, to: 8, size: 12, protection: 16, flags: 20, groups: 24, length: 28 } as const;

/** Without a code file to name its groups, a start maps every run. */
export const ALL_GROUPS = 0xffffffff;

export const PROT_READ = 1;
export const PROT_WRITE = 2;
export const PROT_EXEC = 4;
export const MAP_PRIVATE = 2;
export const MAP_PRIVATE_FIXED = 0x12;
export const MAP_POPULATE = 0x8000;
export const O_RDONLY = 0;
/** So that a pipe cannot hold the stub up. */
export const O_NONBLOCK = 0x800;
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
