// All that the tests need from the network, fetched once before they start.

import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";

const root = join(import.meta.dir, "../..");

/** Packages as the registry has them, for both architectures. The checkout's own are this machine's. */
export const PRISTINE = join(root, ".cache/packages");

function bun(cwd, ...args) {
  const { success } = Bun.spawnSync([process.execPath, ...args], { cwd, stdio: ["ignore", "ignore", "inherit"] });
  if (!success) throw new Error(`Setting up the tests failed at: bun ${args.join(" ")}`);
}

export const OTHER_BUNS = ["1.4.2", "1.5.0"];

export async function download() {
  if (!existsSync(join(root, "node_modules"))) bun(root, "install", "--frozen-lockfile");
  const { targetBun } = await import("../../src/tools/build/bun-release.js");
  for (const other of OTHER_BUNS)
    for (const arch of ["x64", "arm64"]) await targetBun(other, arch, { step: console.error });

  const version = (name) => JSON.parse(readFileSync(join(root, "node_modules", name, "package.json"), "utf8")).version;
  const manifest = JSON.stringify({ dependencies: { bun: version("bun"), sharp: version("sharp") } });
  const done = join(PRISTINE, `done-${Bun.hash(manifest)}`);
  if (existsSync(done)) return;

  mkdirSync(PRISTINE, { recursive: true });
  writeFileSync(join(PRISTINE, "package.json"), manifest);
  bun(PRISTINE, "install", "--ignore-scripts", "--backend=copyfile", "--cpu=x64", "--cpu=arm64");
  // Bun fetches another architecture's runtime on first use.
  writeFileSync(join(PRISTINE, "empty.js"), "");
  for (const arch of ["x64", "arm64"]) bun(PRISTINE, "build", "--compile", `--target=bun-linux-${arch}`, "empty.js");
  writeFileSync(done, "");
}
