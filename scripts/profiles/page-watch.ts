// Finds the pages of an executable that a run reads: put it on a fresh file system with read-ahead
// off, run it, and ask the kernel which pages are now in memory. It needs root and squashfs-tools.

import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { ColdStorage } from "../../bench/cold-storage.js";
import { residentPages } from "../../bench/libc.js";
import { bunsOwnSegments, readElf } from "../../src/tools/build/executable/elf.js";
import { PAGE } from "../../src/tools/build/executable/profile.js";
import { scratchFolder } from "../../src/tools/scratch.js";

export class PageWatch implements Disposable {
  readonly #storage: ColdStorage;
  readonly #executable: Uint8Array;

  private constructor(storage: ColdStorage, executable: Uint8Array) {
    this.#storage = storage;
    this.#executable = executable;
  }

  static async create(executable: Uint8Array): Promise<PageWatch> {
    using scratch = scratchFolder("watch");
    writeFileSync(join(scratch.path, "bootstrap"), executable, { mode: 0o755 });
    // Blocks of one page, so that a read brings in no neighbours.
    return new PageWatch(await ColdStorage.squashfs(scratch.path, ["-b", String(PAGE), "-noD", "-noF"]), executable);
  }

  /** Page numbers by address, in the read-only segments. */
  async pagesTouched(run: (path: string) => Promise<void>): Promise<Set<number>> {
    const resident = await this.#storage.mounted(async (folder) => {
      await run(join(folder, "bootstrap"));
      return residentPages(join(folder, "bootstrap"));
    }, 0);
    const pages = bunsOwnSegments(readElf(this.#executable)).flatMap(({ offset, address, fileSize }) =>
      resident
        .filter((page) => page >= Math.floor(offset / PAGE) && page * PAGE < offset + fileSize)
        .map((page) => page + (address - offset) / PAGE),
    );
    return new Set(pages);
  }

  [Symbol.dispose](): void {
    this.#storage[Symbol.dispose]();
  }
}
