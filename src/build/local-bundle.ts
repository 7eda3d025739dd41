// The same program as the executable's, for this machine's own Bun. It builds in milliseconds.

import { mkdirSync, mkdtempSync, realpathSync, rmSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import type { BuildMetafile } from "bun";
import { bundle } from "./bundle.js";
import { checkBundle } from "./checks.js";
import { inputsOf } from "./inputs.js";
import type { ProgramOptions, Progress } from "./options.js";
import { requirePackage } from "./packages.js";
import { copyInto, includedFiles } from "./task-files.js";

export interface LocalBundle extends Disposable {
  readonly command: readonly string[];
  /** Its task root. */
  readonly cwd: string;
  /** The files that went into it. */
  readonly sources: readonly string[];
}

export async function localBundle(
  options: ProgramOptions & { readonly entry: string },
  progress: Progress,
): Promise<LocalBundle> {
  const cwd = realpathSync(mkdtempSync(join(tmpdir(), "bunstrap-task-")));
  const remove = (): void => rmSync(cwd, { recursive: true, force: true });
  try {
    const files = includedFiles(options.include ?? [], options.entry);
    copyInto(cwd, files);
    for (const name of options.external ?? []) {
      const link = join(cwd, "node_modules", name);
      mkdirSync(dirname(link), { recursive: true });
      symlinkSync(requirePackage(name, dirname(options.entry)), link, "junction");
      files.set(`node_modules/${name}`, link);
    }
    const built = await bundle("function", options, {
      outdir: cwd,
      splitting: true,
      naming: { entry: "bootstrap.mjs" },
    });
    const metafile = built.metafile as BuildMetafile;
    await checkBundle({ options, metafile, files, target: undefined, architecture: undefined }, progress);
    return {
      command: [process.execPath, "--no-install", "--no-env-file", join(cwd, "bootstrap.mjs")],
      cwd,
      sources: [...inputsOf(metafile), ...files.values()],
      [Symbol.dispose]: remove,
    };
  } catch (error) {
    remove();
    throw error;
  }
}
