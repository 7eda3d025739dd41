// From an entry to its code and the files beside it: drafts decide where each package goes, then all is compiled.

import { readFileSync } from "node:fs";
import { dirname, relative, resolve } from "node:path";
import type { Draft } from "../dependencies/draft.js";
import { followIncluded } from "../dependencies/included-code.js";
import { codeTextsOf, filesOf, isCode, packageFolder } from "../dependencies/installed.js";
import { placePackages } from "../dependencies/place.js";
import { selfContainedOutput } from "../dependencies/self-contained.js";
import { checkInstalled, shippedModules } from "../dependencies/shipped-modules.js";
import { Shipping } from "../dependencies/shipping.js";
import { summary } from "../dependencies/summary.js";
import { includedFiles, sourceAndPlace, type TaskFiles } from "../dependencies/task-files.js";
import { architectureOf, type Progress } from "../options.js";
import type { Recipe } from "./bundle.js";
import { checkBundle } from "./check-bundle.js";
import { compileModules } from "./compiled-modules.js";
import { codeFolderOf, emit } from "./emit.js";
import { tuningNotes } from "./known-sdk.js";
import { makeDraft } from "./make-draft.js";
import { RUNTIME_SIGNS } from "./needs.js";
import { pageGroups } from "./page-groups.js";
import type { Compiled, CompilerInput } from "./run-compiler.js";
import { Scripts } from "./scripts.js";
import { stubSloppyModules } from "./sloppy-modules.js";
import { loadPlugins } from "./user-plugins.js";

export async function compileLayer(
  { options, target, scratch, outdir, executablePath }: CompilerInput,
  progress: Progress,
): Promise<Compiled> {
  const shipping = new Shipping(options, { architecture: target && architectureOf(target), progress });
  await shipping.begin([]);
  const packages = placePackages(shipping.roots, shipping, shipping.destination, scratch).files;
  // That is where functions look for a layer's packages.
  const forFunctions = [...packages].map(([name, source]) => [`nodejs/${name}`, source] as const);
  const files = [...includedFiles(options.include ?? [], undefined, outdir), ...forFunctions];
  const code = await emit(
    { options, target, isShipped: () => false, isIncluded: () => false },
    { folder: scratch, executablePath },
  );
  return { code, files, sources: [], groups: [], notes: [], needsScriptActivation: false };
}

export async function compileFunction(entry: string, input: CompilerInput, progress: Progress): Promise<Compiled> {
  const { options, target, scratch, outdir, executablePath } = input;
  const output = options.server ? selfContainedOutput(entry, outdir) : undefined;
  const named = new Map([
    ...(output?.files ?? []),
    ...includedFiles(options.include ?? [], options.server ? undefined : entry, outdir),
  ]);
  const included = followIncluded(named, output?.folder);
  const includedPaths = new Set(included.files.values());
  const shipping = new Shipping(options, { architecture: target && architectureOf(target), progress });
  const recipe: Recipe = {
    options,
    target,
    isShipped: (it) => shipping.isShipped(it),
    isIncluded: (file) => named.values().some((path) => path === file),
    plugins: await loadPlugins(options.plugin),
    shippedEntry: output?.entry,
  };
  await shipping.begin(included.imports, output?.packages);
  const draft = await settledDraft(recipe, shipping);
  const packages = placePackages(shipping.roots, shipping, shipping.destination, scratch);
  const files: TaskFiles = new Map([...included.files, ...packages.files]);
  await checkBundle({ options: { ...options, entry }, draft, files, included, target }, progress);

  const shipped = shippedModules({ ...packages, files }, [
    ...(output ? [output.entry] : []),
    ...shipping.entries,
    ...included.serverModules,
  ]);
  checkInstalled(shipped, shipping.entries, options.fromLayer ?? []);
  const scripts = await Scripts.for(target, options.define);
  const stubs = stubSloppyModules(draft, recipe, scripts);
  // Node, and a debugger, load the files themselves.
  const isCompiled = target !== "node" && !options.unbundled;
  const compiled = await compileModules(
    isCompiled ? shipped : [],
    scripts,
    codeFolderOf(target, scratch),
    options.fromLayer ?? [],
  );
  const groups = pageGroups(draft, { shipsPackages: packages.files.size > 0, hasScripts: !scripts.isEmpty });
  const switches = {
    ...runtimeSigns(draft, shipping, includedPaths),
    BUNSTRAP_FETCHES: groups.includes("fetch"),
    BUNSTRAP_SCRIPTS: !scripts.isEmpty,
    BUNSTRAP_BYTECODE: scripts.haveBytecode,
    BUNSTRAP_SHIPS_MODULES: shipped.length > 0,
  };
  const known = { modules: draft.modules, switches, stubs, compiled };
  return {
    code: await emit({ ...recipe, known }, { folder: scratch, scripts, executablePath }),
    files: [...files],
    sources: [...sourcesOfBuild(draft, shipping, includedPaths, options.include ?? []), ...(options.plugin ?? [])],
    groups,
    notes: [
      ...(output
        ? [`${relative(".", output.folder) || "This folder"} is a framework's output, and is shipped whole`]
        : []),
      ...summary(shipping, draft, files),
      ...(target === "node" ? [] : tuningNotes(draft, files)),
    ],
    needsScriptActivation: scripts.haveBytecode && !scripts.isEmpty,
  };
}

/** Shipping a package changes the bundle, which can show that another must be shipped. */
async function settledDraft(recipe: Recipe, shipping: Shipping): Promise<Draft> {
  for (;;) {
    const draft = await makeDraft(recipe);
    if (await shipping.learnFrom(draft)) continue;
    if (draft.problem) throw draft.problem;
    await shipping.settle();
    return draft;
  }
}

function runtimeSigns(draft: Draft, shipping: Shipping, included: ReadonlySet<string>): Record<string, boolean> {
  const includedCode = [...included].filter(isCode).map((path) => readFileSync(path, "utf8"));
  const texts = [...draft.modules.values(), ...shipping.graph.keys().flatMap(codeTextsOf), ...includedCode];
  return Object.fromEntries(
    Object.entries(RUNTIME_SIGNS).map(([name, sign]) => [name, texts.some((text) => sign.test(text))]),
  );
}

function sourcesOfBuild(
  draft: Draft,
  shipping: Shipping,
  included: ReadonlySet<string>,
  patterns: readonly string[],
): string[] {
  // A new file in such a folder would be included too.
  const folders = [...included]
    .filter((path) => !patterns.some((it) => resolve(sourceAndPlace(it)[0]) === path))
    .map(dirname);
  const workspaces = [...shipping.graph.keys()].filter((folder) => !packageFolder(folder));
  const ofWorkspaces = workspaces.flatMap((folder) => filesOf(folder).map((file) => resolve(folder, file)));
  return [...new Set([...draft.inputs, ...included, ...folders, ...ofWorkspaces])];
}
