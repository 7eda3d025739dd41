// One configuration of the bundler, for the drafts and for every back end.

import { basename, dirname, join, relative, resolve } from "node:path";
import type { BuildConfig, BuildOutput, BunPlugin } from "bun";
import { withSlashes } from "../folders.js";
import { usesSharedBun } from "../options.js";
import { RUNTIME_SIGNS } from "../packages/known.js";
import { noteLoaded } from "../reuse/bundler-inputs.js";
import { stopNoting } from "../reuse/disk.js";
import { CODE_FILE, isCode, type Source, sourceAt } from "../scan/facts.js";
import { bunstrapSource, bunstrapSpecifier } from "./bunstrap-source.js";
import { type Answers, installedImports, linkedImports } from "./imports.js";
import { addedLoaders, bunLoaders } from "./loaders.js";
import type { Plan } from "./plan.js";
import { MAIN, type Recipe } from "./recipe.js";
import { rewritten } from "./rewrite.js";
import { adapted } from "./user-plugins.js";

export interface Bundled {
  readonly built: BuildOutput;
  readonly answers: Answers;
  /** The modules that the user's plugins have loaded. */
  readonly made: ReadonlyMap<string, Source>;
}

const ENTRY_LOADER = ".bunstrap-entry.js";
const TABLE = "~modules.js";
const SWITCHES = [
  "BUNSTRAP_FINDS_FILES",
  "BUNSTRAP_FETCHES",
  "BUNSTRAP_CALLS_OUT",
  "BUNSTRAP_SCRIPTS",
  "BUNSTRAP_BYTECODE",
  "BUNSTRAP_SHIPS_MODULES",
  ...Object.keys(RUNTIME_SIGNS),
];

/** Left alone, these would name the builder's folder or the executable's virtual one. */
const TASK_ROOT_DEFINES = Object.fromEntries(
  ["__dirname", "__filename", ...["dir", "dirname", "path", "filename", "url"].map((key) => `import.meta.${key}`)].map(
    (name) => [name, name.replace(/^__|import\.meta\./, "bunstrapTask.")],
  ),
);

export async function bundleFunction(
  entry: string,
  recipe: Recipe,
  plan: Plan,
  config: Partial<BuildConfig>,
): Promise<Bundled> {
  const { options, backEnd } = recipe;
  const [answers, made, cleanUps] = [new Map(), new Map<string, Source>(), [] as (() => unknown)[]];
  const rewriteMade = (path: string, source: Source): string => {
    made.set(path, source);
    return rewritten(path, source, recipe, plan);
  };
  // A draft is only about the user's code.
  const program = plan.final
    ? `bunstrap:bootstrap/${backEnd.runtime === "node" ? "node" : "function"}.ts`
    : "bunstrap:entry";
  // An entry point that has no file is named after the path as it is given.
  const entries = [...plan.links.entries.keys()].map((path) =>
    plan.links.glue.has(path) ? withSlashes(relative(".", path)) : path,
  );
  const built = await bundle(recipe, plan.final?.switches ?? {}, {
    // The first entry point that the bundler reads is the one that runs, and it reads those of plugins last.
    entrypoints: [resolve(MAIN), ...entries],
    plugins: [
      writtenModules(entry, recipe, plan),
      linkedImports(plan, answers),
      bunstrapSource({ withPackages: false, isDraft: !plan.final, isNative: plan.final?.switches.BUNSTRAP_NATIVE }),
      ...recipe.plugins.map((plugin) => adapted(plugin, !plan.final, rewriteMade, cleanUps)),
      addedLoaders(options.loader),
      installedImports(recipe, plan, answers),
      rewrites(recipe, plan),
    ],
    ...config,
    files: { [resolve(MAIN)]: `export * from "${program}";`, ...config.files },
    define: { ...TASK_ROOT_DEFINES, ...environmentDefines("bunstrapTask.env"), ...config.define },
  }).finally(() => Promise.all(cleanUps.map((cleanUp) => cleanUp())));
  return { built, answers, made };
}

export function bundleLayer(recipe: Recipe, config: Partial<BuildConfig>): Promise<BuildOutput> {
  const plugins = [bunstrapSource({ withPackages: true })];
  return bundle(
    recipe,
    {},
    {
      entrypoints: ["bunstrap:bootstrap/layer.ts"],
      plugins,
      define: environmentDefines("globalThis.process.env"),
      ...config,
    },
  );
}

/** Bun would bake these in. Not `process.env`: it goes in as text, and a module's own variable named `process` would capture it. */
function environmentDefines(env: string): Record<string, string> {
  return { "process.env.NODE_ENV": `${env}.NODE_ENV`, "process.env.BUN_ENV": `${env}.BUN_ENV` };
}

async function bundle(
  { options, backEnd }: Recipe,
  switches: Readonly<Record<string, boolean>>,
  config: Partial<BuildConfig> & Pick<BuildConfig, "entrypoints">,
): Promise<BuildOutput> {
  const { entry } = options;
  const withChunks = (chunk: string): Promise<BuildOutput> =>
    Bun.build({
      root: process.cwd(),
      target: backEnd.runtime,
      format: "esm",
      // Each lazy import becomes a module of its own, which costs nothing until it is needed.
      splitting: true,
      // Nothing is minified: programs read their own names and text, and bytecode gains nothing by it.
      naming: { entry: "[dir]/[name].[ext]", chunk },
      sourcemap: "linked",
      env: "disable",
      loader: bunLoaders(options.loader),
      ...(options.tsconfig && { tsconfig: options.tsconfig }),
      throw: false,
      ...config,
      define: {
        BUNSTRAP_CODE_FOLDER: JSON.stringify(backEnd.codeFolder),
        BUNSTRAP_HANDLER: JSON.stringify((entry && options.handler) || ""),
        BUNSTRAP_HANDLER_SOURCE: JSON.stringify(options.handlerSource ?? ""),
        BUNSTRAP_MODULE: JSON.stringify(basename(entry ?? "").split(".")[0]),
        BUNSTRAP_SERVER: String(options.server ?? false),
        BUNSTRAP_STREAM: String(options.stream ?? false),
        // For the layer, all are on.
        ...Object.fromEntries(SWITCHES.map((name) => [name, String(switches[name] ?? true)])),
        BUNSTRAP_NATIVE: String(switches.BUNSTRAP_NATIVE ?? false),
        BUNSTRAP_SHARED: String(usesSharedBun(options) && !options.native),
        BUNSTRAP_TRANSPORT: JSON.stringify(options.transport ?? "fetch"),
        BUNSTRAP_FROM_LAYER: JSON.stringify(options.fromLayer ?? []),
        ...config.define,
        ...options.define,
      },
    });
  const built = await withChunks("[name]-[hash].[ext]");
  // Two lazily imported files of one name may give the same text. But a folder can put the builder's path into a name.
  return built.logs.some(({ message }) => message.includes("same output path"))
    ? withChunks("[dir]/[name]-[hash].[ext]")
    : built;
}

/** Whether the build, and no one else, wrote the module. */
export function isWritten(path: string, { links }: Plan): boolean {
  return [ENTRY_LOADER, MAIN].includes(basename(path)) || (links.glue.has(path) && !links.entries.get(path));
}

function writtenModules(entry: string, recipe: Recipe, plan: Plan): BunPlugin {
  const { links, final } = plan;
  // A file that a plugin resolves loses its tsconfig.json, so a stand-in beside the entry imports it.
  const loader = join(dirname(entry), ENTRY_LOADER);
  return {
    name: "the build's own modules",
    setup(build) {
      build.onResolve({ filter: /^bunstrap:entry$/ }, () => ({ path: loader }));
      build.onResolve({ filter: /^bunstrap-compiled:/ }, ({ path }) => ({
        path: path.slice(path.indexOf(":") + 1),
        external: true,
      }));
      build.onLoad({ filter: /\.bunstrap-entry\.js$/ }, () => ({
        contents: entryLoaderText(entry, recipe, plan),
        loader: "js",
      }));
      build.onResolve({ filter: /^bunstrap:(native-)?modules$/ }, () => ({ path: resolve(TABLE) }));
      build.onLoad({ filter: /~modules\.js$/ }, () => ({ contents: final?.table ?? "", loader: "js" }));
      build.onLoad({ filter: /~\.js$|~glue.\d+\.js$/ }, ({ path }) => {
        const [source, original] = [links.glue.get(path), links.entries.get(path)];
        return (
          source && {
            contents: (original && rewritten(original, source, recipe, plan)) ?? source.text,
            loader: source.loader,
          }
        );
      });
    },
  };
}

function entryLoaderText(entry: string, { options, shippedEntry }: Recipe, { links, final }: Plan): string {
  const text = JSON.stringify;
  if (final && options.unbundled)
    return `import { loadFromDisk } from ${bunstrapSpecifier("bootstrap/unbundled.ts")};
      export const loadEntry = () => loadFromDisk(${text(entry)}, ${text(options.plugin ?? [])});`;
  const compiled = links.addressOf(entry);
  const load = shippedEntry
    ? `bunstrapTask.runAsMain(${text(shippedEntry)})`
    : `import(${text(compiled ? `bunstrap-compiled:${compiled}` : `./${basename(entry)}`)})`;
  return `export const loadEntry = () => ${load};`;
}

function rewrites(recipe: Recipe, plan: Plan): BunPlugin {
  return {
    name: "rewrites",
    setup(build) {
      // An older Bun crashes if a plugin is asked about an asset and passes. So there, not all inputs are known.
      const seesAssets = Bun.semver.order(Bun.version, "1.4.5") >= 0;
      if (!seesAssets) stopNoting();
      build.onLoad({ filter: seesAssets ? /./ : CODE_FILE, namespace: "file" }, ({ path, loader }) => {
        if (basename(path) === MAIN) return undefined;
        noteLoaded(path, recipe.options.tsconfig);
        if (!isCode(path)) return undefined;
        const contents = rewritten(path, sourceAt(path), recipe, plan);
        return contents === sourceAt(path).text ? undefined : { contents, loader };
      });
    },
  };
}
