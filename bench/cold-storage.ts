// Models of Lambda's code storage: file systems of which nothing is in memory yet.

import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { $ } from "bun";
import { PAGE } from "../src/tools/build/executable/profile.js";
import { filesUnder } from "../src/tools/build/folders.js";
import { type Scratch, scratchFolder } from "../src/tools/scratch.js";
import { residentPages } from "./libc.js";

/** Lambda fetches an image in pieces of this size. */
const CHUNK = 512 * 1024;

export class ColdStorage implements Disposable {
  readonly #scratch: Scratch = scratchFolder("cold");

  /** Why this machine cannot mount an image, if it cannot. */
  static obstacle(): string | undefined {
    if (process.getuid?.() !== 0) return "it needs root, to mount an image";
    const missing = ["mksquashfs", "mkfs.ext4"].filter((tool) => !Bun.which(tool));
    return missing.length > 0 ? `it needs ${missing.join(" and ")} (Debian: squashfs-tools, e2fsprogs)` : undefined;
  }

  /** A compressed copy of `folder`. */
  static async squashfs(folder: string, flags: readonly string[] = []): Promise<ColdStorage> {
    const storage = new ColdStorage();
    await $`mksquashfs ${folder} image -quiet -no-progress ${flags}`.cwd(storage.#scratch.path).quiet();
    return storage;
  }

  /** A copy of `folder` as Lambda holds a container image. */
  static async ext4(folder: string): Promise<ColdStorage> {
    const storage = new ColdStorage();
    await $`mkfs.ext4 -q -b ${PAGE} -O ^has_journal -d ${folder} image 512M`.cwd(storage.#scratch.path).quiet();
    return storage;
  }

  /** Each mount starts with nothing cached. Without `readAheadKB`, the device keeps its own setting. */
  async mounted<T>(use: (folder: string) => Promise<T>, readAheadKB?: number): Promise<T> {
    const folder = join(this.#scratch.path, "task");
    mkdirSync(folder, { recursive: true });
    await $`mount -o loop,ro image task`.cwd(this.#scratch.path);
    const device = basename((await $`findmnt --noheadings --output SOURCE ${folder}`.text()).trim());
    const setting = `/sys/block/${device}/queue/read_ahead_kb`;
    const before = readFileSync(setting);
    try {
      if (readAheadKB !== undefined) writeFileSync(setting, String(readAheadKB));
      return await use(folder);
    } finally {
      writeFileSync(setting, before);
      await $`umount ${folder}`;
    }
  }

  [Symbol.dispose](): void {
    this.#scratch[Symbol.dispose]();
  }
}

/** What has been read of the files in a mounted folder. */
export function amountRead(folder: string): { readonly readMB: number; readonly chunks: number } {
  const files = filesUnder(folder).map((name) => residentPages(join(folder, name)));
  const chunks = files.map((pages) => new Set(pages.map((page) => Math.floor((page * PAGE) / CHUNK))).size);
  return { readMB: (files.flat().length * PAGE) / 2 ** 20, chunks: chunks.reduce((sum, count) => sum + count, 0) };
}
