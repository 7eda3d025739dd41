// A model of Lambda's code storage: a compressed image of which nothing is in memory yet.

import { copyFileSync, mkdirSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { $ } from "bun";

export class ColdStorage implements Disposable {
  readonly #folder: string;

  private constructor(folder: string) {
    this.#folder = folder;
  }

  /** Why this machine cannot mount an image, if it cannot. */
  static obstacle(): string | undefined {
    if (process.getuid?.() !== 0) return "it needs root, to mount an image";
    const missing = ["mksquashfs", "fincore"].filter((tool) => !Bun.which(tool));
    return missing.length > 0
      ? `it needs ${missing.join(" and ")} (Debian: squashfs-tools, util-linux-extra)`
      : undefined;
  }

  /** The image holds `executable` as `bootstrap`. */
  static async create(executable: string, imageFlags: readonly string[] = []): Promise<ColdStorage> {
    const folder = mkdtempSync(join(tmpdir(), "bunstrap-cold-"));
    for (const name of ["files", "task"]) mkdirSync(join(folder, name));
    copyFileSync(executable, join(folder, "files/bootstrap"));
    await $`mksquashfs files image -quiet -no-progress ${imageFlags}`.cwd(folder).quiet();
    rmSync(join(folder, "files"), { recursive: true });
    return new ColdStorage(folder);
  }

  /** Each mount starts with nothing cached. */
  async mounted<T>(use: (folder: string) => Promise<T>): Promise<T> {
    await $`mount -o loop,ro image task`.cwd(this.#folder);
    try {
      return await use(join(this.#folder, "task"));
    } finally {
      await $`umount task`.cwd(this.#folder);
    }
  }

  [Symbol.dispose](): void {
    rmSync(this.#folder, { recursive: true, force: true });
  }
}
