// From an entry to its code and the files beside it: scan, graph, place, and then a back end.

import { dirname, join, relative, resolve } from "node:path";
import type { BackEnd } from "../back-ends/back-end.js";
import { bytecodeBackEnd, executableConfig } from "../back-ends/bytecode.js";
import { localBackEnd } from "../back-ends/local.js";
import { nativeBackEnd } from "../back-ends/native.js";
import { nodeBackEnd } from "../back-ends/node.js";
import { bundleLayer } from "../bundler/bundle.js";
import type { Plan } from "../bundler/plan.js";
import { failure } from "../bundler/problems.js";
import type { Recipe } from "../bundler/recipe.js";
import { loadPlugins } from "../bundler/user-plugins.js";
import { checkBundle } from "../checks/check-bundle.js";
import { checkEngine } from "../checks/check-engine.js";
import { checkInstalled } from "../checks/check-imports.js";
import { summary } from "../checks/summary.js";
import { type Graph, targetsOf } from "../graph/graph.js";
import { Installation } from "../graph/installation.js";
import type { Program } from "../graph/join.js";
import { exportedNames } from "../graph/names.js";
import type { Progress } from "../options.js";
import { codeTextsOf, filesOf, packageFolder } from "../packages/installed.js";
import { RUNTIME_SIGNS } from "../packages/known.js";
import { tuningNotes } from "../packages/known-sdk.js";
import { selfContainedOutput } from "../packages/self-contained.js";
import { isCode, sourceAt } from "../scan/facts.js";
import { layOut } from "../ship/layout.js";
import { packageFiles } from "../ship/package-files.js";
import { shippedModules } from "../ship/shipped-modules.js";
import { includedFiles, sourceAndPlace } from "../ship/task-files.js";
import { pageGroups } from "./page-groups.js";
import type { Compiled, CompilerInput } from "./run-compiler.js";
import { type Settled, settle } from "./settle.js";

function backEndOf(input: CompilerInput): BackEnd {
  const { target, options } = input;
  if (target === "local") return localBackEnd(input);
  if (target === "node") return nodeBackEnd(input);
  return options.native ? nativeBackEnd(target, input) : bytecodeBackEnd(target, input);
}

async function prepare(
  input: CompilerInput,
  progress: Progress,
): Promise<[Recipe & { readonly backEnd: BackEnd }, Omit<Program, "entry" | "include">]> {
  const { options } = input;
  const backEnd = backEndOf(input);
  const installation = new Installation(backEnd.runtime === "bun" ? ["bun"] : []);
  const { platform } = backEnd;
  const destination = { platform, fromLayer: platform === "here" ? [] : (options.fromLayer ?? []), progress };
  const folder = options.entry ? dirname(options.entry) : process.cwd();
  return [
    { options, backEnd, installation, plugins: await loadPlugins(options.plugin) },
    { folder, installation, destination },
  ];
}

export async function compileLayer(input: CompilerInput, progress: Progress): Promise<Compiled> {
  const [recipe, program] = await prepare(input, progress);
  const { graph } = await settle({ ...program, entry: undefined, include: () => new Map() }, recipe);
  // That is where functions look for a layer's packages.
  const packages = [...packageFiles(graph, layOut(graph), program.destination, input.scratch)].map(
    ([name, source]) => [`nodejs/${name}`, source] as const,
  );
  const files = [...includedFiles(input.options.include ?? [], undefined, input.outdir), ...packages];
  const built = await bundleLayer(recipe, executableConfig(input));
  if (!built.success) throw failure(built);
  return { code: "bootstrap", files, sources: [], groups: [], notes: [], exports: [], needsScriptActivation: false };
}

export async function compileFunction(entry: string, input: CompilerInput, progress: Progress): Promise<Compiled> {
  const { options, scratch, outdir } = input;
  const { include = [], fromLayer = [] } = options;
  const output = options.server ? selfContainedOutput(entry, outdir) : undefined;
  const [prepared, program] = await prepare(input, progress);
  const recipe = { ...prepared, shippedEntry: output?.entry };
  const { backEnd } = recipe;
  const named = new Map([
    ...(output?.files ?? []),
    ...includedFiles(include, options.server ? undefined : entry, outdir),
  ]);
  const withLookedUp = (more: readonly string[]): Map<string, string> => {
    const unnamed = more.filter((file) => !named.values().some((it) => it === file));
    return new Map([...includedFiles(unnamed, options.server ? undefined : entry), ...named]);
  };
  const settled = await settle(
    {
      ...program,
      entry: output ? undefined : entry,
      output: output?.packages.length ? output.folder : undefined,
      include: withLookedUp,
    },
    recipe,
    output?.packages,
  );
  const { graph, placement, draft } = settled;
  const layout = layOut(graph);
  const files = new Map([...graph.included, ...packageFiles(graph, layout, program.destination, scratch)]);
  checkBundle({ options: { ...options, entry }, graph, draft, files, named, backEnd }, progress);

  if (backEnd.runtime === "bun") checkEngine(graph, layout, files, progress);

  const entrances = [...(output ? [entry] : []), ...entrancesOf(settled, recipe)];
  const shipped = shippedModules(graph, layout, entrances);
  checkInstalled(shipped, entrances, fromLayer);
  const groups = pageGroups(graph);
  const switches = {
    ...runtimeSigns(graph),
    BUNSTRAP_FETCHES: groups.includes("fetch"),
    BUNSTRAP_CALLS_OUT: groups.some((it) => it === "fetch" || it === "sdk" || it === "sockets"),
    BUNSTRAP_SHIPS_MODULES: shipped.length + graph.packages.size + graph.requiredFiles.size > 0,
  };
  const emitted = await backEnd.emit({ entry, recipe, plan: settled, layout, shipped, switches });
  for (const warning of emitted.warnings ?? []) progress.warn(warning);
  return {
    code: emitted.code,
    files: [...files, ...(emitted.files ?? []).map((name) => [name, join(scratch, name)] as const)],
    sources: [...sourcesOf(settled, include), ...(options.plugin ?? [])],
    groups,
    exports: [...exportedNames(graph.moduleAt(entry), graph)],
    notes: [
      ...(output
        ? [`${relative(".", output.folder) || "This folder"} is a framework's output, and is shipped whole`]
        : []),
      ...summary(graph, placement, files),
      ...(emitted.notes ?? []),
      ...(backEnd.runtime === "bun"
        ? tuningNotes(
            graph.live.map(({ path }) => path),
            files,
          )
        : []),
    ],
    needsScriptActivation: emitted.hasScripts ?? false,
  };
}

/** The shipped files that the function loads by itself. */
function entrancesOf({ graph, placement }: Plan, { installation }: Recipe): string[] {
  const edges = [...graph.includedEdges, ...[...graph.bundled.values()].flatMap((module) => module.edges)];
  const imported = targetsOf(
    edges.filter((edge) => placement.packages.has(edge.package?.folder ?? "") || graph.includedEdges.includes(edge)),
  );
  return [...imported, ...graph.requiredFiles, ...placement.named.flatMap((root) => installation.entriesOf(root))];
}

function runtimeSigns({ live, packages, included, shipped, fileAt }: Graph): Record<string, boolean> {
  const modules = [...live, ...[...shipped.keys()].map(fileAt)];
  // A layer's code is never seen, and may do anything.
  const usesLayer = modules.some(({ edges }) => edges.some(({ absence }) => absence === "in a layer"));
  const texts = [
    ...live.map(({ remains }) => remains?.code ?? ""),
    ...packages.keys().flatMap(codeTextsOf),
    ...[...included.values()].filter(isCode).map((path) => sourceAt(path).text),
  ];
  return Object.fromEntries(
    Object.entries(RUNTIME_SIGNS).map(([name, sign]) => [name, usesLayer || texts.some((text) => sign.test(text))]),
  );
}

function sourcesOf({ draft, graph }: Settled, patterns: readonly string[]): string[] {
  const included = [...graph.included.values()];
  // A new file in such a folder would be included too.
  const folders = included
    .filter((path) => !patterns.some((it) => resolve(sourceAndPlace(it)[0]) === path))
    .map(dirname);
  const workspaces = [...graph.packages.keys()].filter((folder) => !packageFolder(folder));
  const ofWorkspaces = workspaces.flatMap((folder) => filesOf(folder).map((file) => resolve(folder, file)));
  return [...new Set([...draft.modules.keys(), ...included, ...folders, ...ofWorkspaces])];
}
