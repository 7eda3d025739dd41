// Finds the pages of an executable that a run reads: put it on a fresh file system with read-ahead
// off, run it, and ask the kernel which pages are now in memory. It needs root and squashfs-tools.

import { dlopen } from "bun:ffi";
import { closeSync, openSync, readFileSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { $ } from "bun";
import { ColdStorage } from "../../bench/cold-storage.js";
import { isLoadedReadOnly, readElf } from "../../src/tools/build/pack/elf.js";
import { PAGE } from "../../src/tools/build/pack/profile.js";
import { PROT_READ } from "../../src/tools/build/pack/stub.js";

const MAP_SHARED = 1;

const libc = dlopen("libc.so.6", {
  mmap: { args: ["ptr", "usize", "int", "int", "int", "i64"], returns: "ptr" },
  mincore: { args: ["ptr", "usize", "ptr"], returns: "int" },
  munmap: { args: ["ptr", "usize"], returns: "int" },
}).symbols;

/** Page numbers by address, in the read-only segments. */
export async function touchedPages(executable: string, run: (path: string) => Promise<void>): Promise<number[]> {
  // Blocks of one page, so that a read brings in no neighbours.
  using storage = await ColdStorage.create(executable, ["-b", String(PAGE), "-noD", "-noF"]);
  const file = readFileSync(executable);
  const resident = await storage.mounted(async (folder) => {
    const device = (await $`findmnt --noheadings --output SOURCE ${folder}`.text()).trim();
    const setting = `/sys/block/${basename(device)}/queue/read_ahead_kb`;
    const before = readFileSync(setting);
    writeFileSync(setting, "0");
    try {
      await run(join(folder, "bootstrap"));
      return residentPages(join(folder, "bootstrap"), file.length);
    } finally {
      writeFileSync(setting, before);
    }
  });

  return readElf(file)
    .segments.filter(isLoadedReadOnly)
    .flatMap(({ offset, address, fileSize }) => {
      const first = Math.floor(offset / PAGE);
      const pages = [...resident.subarray(first, Math.ceil((offset + fileSize) / PAGE))];
      return pages.flatMap((flag, index) => (flag & 1 ? [Math.floor(address / PAGE) + index] : []));
    });
}

function residentPages(path: string, size: number): Uint8Array {
  const fd = openSync(path, "r");
  const mapping = libc.mmap(null, size, PROT_READ, MAP_SHARED, fd, 0);
  const flags = new Uint8Array(Math.ceil(size / PAGE));
  const failed = libc.mincore(mapping, size, flags);
  libc.munmap(mapping, size);
  closeSync(fd);
  if (failed) throw new Error(`mincore failed on ${path}`);
  return flags;
}
