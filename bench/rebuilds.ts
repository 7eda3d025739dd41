// What `bunstrap build` takes after an edit, and what a redeploy then sends, for each packaging.

import { appendFileSync, cpSync, mkdirSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { $ } from "bun";
import { PLATFORMS } from "../src/tools/build/artifacts/image/base.js";
import { blobOf, blobPath, describe, MEDIA } from "../src/tools/build/artifacts/image/format.js";
import { architectureOf, HOST_TARGET, PACKAGINGS } from "../src/tools/build/options.js";
import { median } from "../src/tools/compare/statistics.js";
import { PACKAGE_ROOT } from "../src/tools/package-root.js";
import { scratchFolder } from "../src/tools/scratch.js";
import { megabytes } from "../src/tools/size.js";
import { table } from "./report.js";

const EDITS = 3;
const FILES = {
  single: ["function.zip"],
  shared: ["function.zip", "layer.zip"],
  runtime: ["function.zip", "runtime.tar"],
  image: ["image.tar"],
};

/** An image with no layers, so that the figures are ours alone and need no network. */
function writeEmptyBase(folder: string): void {
  mkdirSync(join(folder, "blobs/sha256"), { recursive: true });
  const write = (mediaType: string, content: object): object => {
    const blob = blobOf(mediaType, Buffer.from(JSON.stringify(content)));
    writeFileSync(join(folder, blobPath(blob.digest)), blob.bytes);
    return describe(blob);
  };
  const architecture = PLATFORMS[architectureOf(HOST_TARGET)];
  const config = write(MEDIA.config, { os: "linux", architecture, rootfs: { type: "layers", diff_ids: [] } });
  const manifests = [write(MEDIA.manifest, { schemaVersion: 2, config, layers: [] })];
  writeFileSync(join(folder, "index.json"), JSON.stringify({ schemaVersion: 2, manifests }));
  writeFileSync(join(folder, "oci-layout"), '{"imageLayoutVersion":"1.0.0"}');
}

export async function rebuildTable(): Promise<string> {
  using project = scratchFolder("rebuild");
  const entry = join(project.path, "index.ts");
  cpSync(join(PACKAGE_ROOT, "examples/hello/index.ts"), entry);
  writeEmptyBase(join(project.path, "base"));
  const rows: string[][] = [];
  for (const packaging of PACKAGINGS) {
    const flags = [`--package=${packaging}`, `--target=${HOST_TARGET}`, "--base=oci:base"];
    const seconds: number[] = [];
    for (let edit = 0; edit <= EDITS; edit++) {
      appendFileSync(entry, `console.debug(${edit});\n`);
      await $`sync`;
      const start = performance.now();
      await $`${process.execPath} ${join(PACKAGE_ROOT, "build.ts")} ${flags}`.cwd(project.path).quiet();
      // The first fills the cache.
      if (edit > 0) seconds.push((performance.now() - start) / 1000);
    }
    const size = (name: string): string => `${name} ${megabytes(statSync(join(project.path, "dist", name)).size)}`;
    rows.push([packaging, median(seconds).toFixed(2), FILES[packaging].map(size).join(", ")]);
  }
  return table(["hello", "Rebuild s", "Files"], rows);
}
