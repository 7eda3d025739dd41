// The child process of `localBundle`. It prints one BundlerReport.

import { mkdirSync, symlinkSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import type { BuildMetafile } from "bun";
import { requirePackage } from "../package/packages.js";
import { copyInto, includedFiles } from "../package/task-files.js";
import { bundle } from "./bundle.js";
import { checkBundle } from "./checks.js";
import { inputsOf } from "./inputs.js";
import type { BundlerReport, BundlerTask } from "./local-bundle.js";

const warnings: string[] = [];

async function bundleInto({ options, taskRoot, main }: BundlerTask): Promise<string[]> {
  const { entry, include = [], external = [] } = options;
  const files = includedFiles(include, entry);
  const included = [...files.values()];
  copyInto(taskRoot, files);
  for (const name of external) {
    const link = join(taskRoot, "node_modules", name);
    mkdirSync(dirname(link), { recursive: true });
    symlinkSync(requirePackage(name, dirname(entry)), link, "junction");
    files.set(`node_modules/${name}`, link);
  }
  const built = await bundle("function", options, { outdir: taskRoot, splitting: true, naming: { entry: main } });
  const metafile = built.metafile as BuildMetafile;
  const progress = { step() {}, warn: (message: string) => warnings.push(message) };
  await checkBundle({ options, metafile, files, target: undefined }, progress);
  // A new file in such a folder would be included too.
  const folders = included.filter((path) => !include.some((pattern) => resolve(pattern) === path)).map(dirname);
  return [...new Set([...inputsOf(metafile), ...included, ...folders])];
}

const report: BundlerReport = await bundleInto(JSON.parse(process.argv[2] as string)).then(
  (sources) => ({ sources, warnings }),
  (error: Error) => ({ sources: [], warnings, problem: error.message }),
);
console.log(JSON.stringify(report));
