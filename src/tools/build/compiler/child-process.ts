// The child process of `runBundler`.

import { readFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { Shipping } from "../dependencies/choose.js";
import type { Draft } from "../dependencies/draft.js";
import { filesOf, isCode, packageFolder, sourcesOf } from "../dependencies/installed.js";
import { placePackages } from "../dependencies/place.js";
import { summary } from "../dependencies/summary.js";
import { includedFiles, type TaskFiles } from "../dependencies/task-files.js";
import { architectureOf, type Progress } from "../options.js";
import type { Recipe } from "./bundle.js";
import { checkBundle } from "./checks.js";
import { makeDraft } from "./draft.js";
import { compile } from "./emit.js";
import { RUNTIME_SIGNS } from "./needs.js";
import { pageGroups } from "./page-groups.js";
import { type Bundled, type BundlerInput, type BundlerMessage, MESSAGE_MARK } from "./run-compiler.js";

const send = (message: BundlerMessage): void => console.log(`\n${MESSAGE_MARK}${JSON.stringify(message)}`);

const progress: Progress = {
  step: (text) => send({ say: "step", text }),
  warn: (text) => send({ say: "warn", text }),
};

async function run({ options, target, scratch, outdir, executablePath }: BundlerInput): Promise<Bundled> {
  const { entry, include = [] } = options;
  const included = includedFiles(include, options.server ? undefined : entry, outdir);
  const includedPaths = new Set(included.values());
  const shipping = new Shipping(options, { architecture: target && architectureOf(target), progress });
  const recipe: Recipe = {
    options,
    target,
    isShipped: (it) => shipping.isShipped(it),
    isIncluded: (file) => includedPaths.has(file),
  };
  await shipping.begin();
  const draft = entry ? await settledDraft(recipe, shipping) : undefined;
  const packages = placePackages(shipping.roots(draft), shipping.graph, shipping.destination, scratch);

  if (!entry || !draft) {
    // That is where functions look for a layer's packages.
    const files = [...included, ...[...packages].map(([name, source]) => [`nodejs/${name}`, source] as const)];
    return { code: await compile(recipe, scratch, executablePath), files, sources: [], groups: [], notes: [] };
  }

  const files: TaskFiles = new Map([...included, ...packages]);
  await checkBundle({ options: { ...options, entry }, draft, files, target }, progress);
  const groups = pageGroups(draft, packages.size > 0);
  const includedCode = [...includedPaths].filter(isCode).map((path) => readFileSync(path, "utf8"));
  const texts = [...draft.modules.values(), ...shipping.graph.keys().flatMap(sourcesOf), ...includedCode];
  const signs = Object.entries(RUNTIME_SIGNS).map(([name, sign]) => [name, texts.some((text) => sign.test(text))]);
  const known = {
    modules: draft.modules,
    switches: { ...Object.fromEntries(signs), BUNSTRAP_FETCHES: groups.includes("fetch") },
  };
  const code = await compile({ ...recipe, known }, scratch, executablePath);
  // A new file in such a folder would be included too.
  const folders = [...includedPaths].filter((path) => !include.some((it) => resolve(it) === path)).map(dirname);
  const sources = [
    ...new Set([...draft.inputs, ...includedPaths, ...folders, ...[...shipping.graph.keys()].flatMap(workspaceFiles)]),
  ];
  return { code, files: [...files], sources, groups, notes: summary(shipping, draft, files) };
}

/** Shipping a package changes the bundle, which can show that another must be shipped. */
async function settledDraft(recipe: Recipe, shipping: Shipping): Promise<Draft> {
  for (;;) {
    const draft = await makeDraft(recipe);
    if (await shipping.learnFrom(draft)) continue;
    if (draft.problem) throw draft.problem;
    await shipping.settle(draft);
    return draft;
  }
}

function workspaceFiles(folder: string): string[] {
  return packageFolder(folder) ? [] : filesOf(folder).map((file) => resolve(folder, file));
}

await run(await Bun.stdin.json()).then(
  (result) => send({ result }),
  (error: Error) => send({ problem: error.message }),
);
