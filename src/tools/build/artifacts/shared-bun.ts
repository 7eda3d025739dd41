// The Bun that functions share. Packing and compressing it takes seconds, so each form is made once.

import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { cachedBytes, cachedFile } from "../../cache.js";
import { scratchFolder } from "../../scratch.js";
import { runCompiler } from "../compiler/run-compiler.js";
import { sharedExecutable } from "../executable/executable.js";
import type { BuildOptions, Progress } from "../options.js";
import { ownVersion } from "../reuse/own-version.js";
import { zip } from "./zip.js";

export type SharedBunOptions = Pick<BuildOptions, "target" | "bun" | "pack">;

function entryName(form: string, { target, bun = Bun.version, pack }: SharedBunOptions): string {
  return [target, bun, pack ? "packed" : "plain", ownVersion(), form].join("-");
}

/** A form of the shared Bun, from the cache or else from `make`. */
export function cachedWithBun(
  form: string,
  options: SharedBunOptions,
  make: () => Promise<Uint8Array>,
): Promise<Buffer> {
  return cachedBytes(entryName(form, options), make);
}

export async function sharedBun(home: "zip" | "image", options: SharedBunOptions, progress: Progress): Promise<Buffer> {
  progress.step("Preparing the shared Bun, once");
  using scratch = scratchFolder("bun");
  const { bun, target } = options;
  await runCompiler({ options: { entry: undefined, bun }, target, scratch: scratch.path }, progress);
  return sharedExecutable(readFileSync(join(scratch.path, "bootstrap")), home, { bun, pack: options.pack });
}

/** The path of an executable. */
export async function sharedBunFile(options: SharedBunOptions, progress: Progress): Promise<string> {
  const write = async (folder: string): Promise<void> =>
    writeFileSync(join(folder, "bootstrap"), await sharedBun("zip", options, progress), { mode: 0o755 });
  return cachedFile(entryName("executable", options), "bootstrap", write);
}

export function layerZip(options: SharedBunOptions, progress: Progress): Promise<Buffer> {
  return cachedWithBun("layer", options, async () =>
    zip([{ name: "bootstrap", content: await sharedBun("zip", options, progress), executable: true }], progress),
  );
}

/** Whether `--layer` asks for nothing that the shared Bun's own layer lacks. */
export function isSharedLayer({ entry, transport = "fetch", stream, include, external }: BuildOptions): boolean {
  return !entry && transport === "fetch" && !stream && !include?.length && !external?.length;
}
