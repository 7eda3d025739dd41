// The child process of `runBundler`.

import { dirname, resolve } from "node:path";
import { architectureOf, HOST_TARGET, type Progress } from "../options.js";
import { packageFiles } from "../package/packages.js";
import { includedFiles, type TaskFiles } from "../package/task-files.js";
import { type Bundled, type BundlerInput, type BundlerMessage, MESSAGE_MARK } from "./bundler.js";
import { checkBundle } from "./checks.js";
import { compile } from "./compile.js";
import { inputsOf } from "./inputs.js";
import { pageGroups } from "./page-groups.js";

const send = (message: BundlerMessage): void => console.log(`\n${MESSAGE_MARK}${JSON.stringify(message)}`);

const progress: Progress = {
  step: (text) => send({ say: "step", text }),
  warn: (text) => send({ say: "warn", text }),
};

async function run(input: BundlerInput): Promise<Bundled> {
  const { options, target, outdir } = input;
  const { entry, include = [], external = [] } = options;
  const included = includedFiles(include, entry, outdir);
  const packages = await packageFiles(external, {
    from: entry ? dirname(entry) : process.cwd(),
    architecture: architectureOf(target ?? HOST_TARGET),
    progress,
  });
  // In a layer, that is where functions look for packages.
  const prefix = entry ? "" : "nodejs/";
  const files: TaskFiles = new Map([
    ...included,
    ...[...packages].map(([name, source]) => [prefix + name, source] as const),
  ]);

  const { code, metafile } = await compile(input);
  if (entry) await checkBundle({ options: { ...options, entry }, metafile, files, target }, progress);
  // A new file in such a folder would be included too.
  const folders = [...included.values()].filter((path) => !include.some((it) => resolve(it) === path)).map(dirname);
  const sources = [...new Set([...inputsOf(metafile), ...included.values(), ...folders])];
  return { code, files: [...files], sources, groups: pageGroups(metafile, packages.size > 0) };
}

await run(await Bun.stdin.json()).then(
  (result) => send({ result }),
  (error: Error) => send({ problem: error.message }),
);
