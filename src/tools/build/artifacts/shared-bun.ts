// The Bun that functions share. Packing and compressing it takes seconds, so each form is made once.

import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { cached, cachedBytes } from "../../cache.js";
import { PACKAGE_ROOT } from "../../package-root.js";
import { scratchFolder } from "../../scratch.js";
import { runCompiler } from "../compiler/run-compiler.js";
import { sharedExecutable } from "../executable/executable.js";
import { filesUnder } from "../folders.js";
import type { BuildOptions, Progress } from "../options.js";
import { requirePackage } from "../packages/installed.js";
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
  return join(await cached(entryName("executable", options), write), "bootstrap");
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

let version: string | undefined;

/** Installs from git share a version number, so this hashes what decides the bytes. */
function ownVersion(): string {
  if (version) return version;
  const hash = new Bun.SHA256().update(readFileSync(join(requirePackage("typebox", PACKAGE_ROOT), "package.json")));
  for (const folder of ["bootstrap", "src"].map((name) => join(PACKAGE_ROOT, name))) {
    const names = filesUnder(folder).filter((name) => !/^(cdk|testing|tools\/(?!build\/))/.test(name));
    for (const name of names) hash.update(name).update(readFileSync(join(folder, name)));
  }
  version = hash.digest("hex").slice(0, 16);
  return version;
}
