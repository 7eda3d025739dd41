// One bundler configuration for the executable, for Node, and for the bundle that runs locally.

import { basename, dirname, join } from "node:path";
import type { BuildConfig, BuildOutput, BunPlugin } from "bun";
import { type Installed, packageFolder } from "../dependencies/installed.js";
import { type ProgramOptions, type Target, usesSharedBun } from "../options.js";
import { bunstrapSource, bunstrapSpecifier } from "./bunstrap-source.js";
import { keepNames, namesBeforeRenaming } from "./class-names.js";
import { type CompiledModules, NO_MODULES } from "./compiled-modules.js";
import { followCreatedRequire } from "./created-require.js";
import { nameDefaultExport } from "./default-name.js";
import { forwarders } from "./forwarders.js";
import { layerImports } from "./layer-imports.js";
import { addedLoaders, bunLoaders } from "./loaders.js";
import { asServerModule, TASK_ROOT_DEFINES } from "./module-paths.js";
import { amendmentsOf, RUNTIME_SIGNS } from "./needs.js";
import { markInstalled, nothingSeen, packageResolution } from "./package-imports.js";
import { adapted } from "./user-plugins.js";

const SWITCHES = [
  "BUNSTRAP_FETCHES",
  "BUNSTRAP_SCRIPTS",
  "BUNSTRAP_BYTECODE",
  "BUNSTRAP_SHIPS_MODULES",
  ...Object.keys(RUNTIME_SIGNS),
];
const ENTRY_LOADER = ".bunstrap-entry.js";

export interface Recipe {
  readonly options: ProgramOptions;
  /** Undefined is this machine's own Bun. */
  readonly target: Target | undefined;
  readonly isShipped: (found: Installed) => boolean;
  readonly isIncluded: (file: string) => boolean;
  readonly plugins?: readonly BunPlugin[];
  /** The entry's path in the task root, if it is shipped and not bundled. */
  readonly shippedEntry?: string | undefined;
  /** Undefined for a draft. */
  readonly known?: DraftFindings;
}

/** What the last draft has shown, and what has been compiled since. */
export interface DraftFindings {
  /** The code that is left of each bundled module. */
  readonly modules: ReadonlyMap<string, string>;
  /** What the runtime must prepare for. */
  readonly switches: Readonly<Record<string, boolean>>;
  /** The stubs that take the place of sloppy modules. */
  readonly stubs: ReadonlyMap<string, string>;
  readonly compiled: CompiledModules;
}

export function bundle(recipe: Recipe, config: Partial<BuildConfig>, seen = nothingSeen()): Promise<BuildOutput> {
  const { options, target, known } = recipe;
  const { entry } = options;
  const isForNode = target === "node";
  const program = isForNode ? "node" : entry ? "function" : "layer";
  // Not `process.env`: the bundler puts this in as text, and a module's own variable named `process` would capture it.
  const env = entry ? "bunstrapTask.env" : "globalThis.process.env";
  return Bun.build({
    entrypoints: [`bunstrap:bootstrap/${program}.ts`, ...(known?.compiled.entrypoints ?? [])],
    root: process.cwd(),
    target: isForNode ? "node" : "bun",
    format: "esm",
    // Each lazy import becomes a module of its own, which costs nothing until it is needed.
    splitting: !isForNode,
    // Names stay, because they are the error types and stack frames that people read.
    minify: { whitespace: true, syntax: true, identifiers: false, keepNames: true },
    // With its folder, a name would hold the builder's own path.
    naming: { entry: "[name].[ext]" },
    sourcemap: "linked",
    metafile: true,
    env: "disable",
    loader: bunLoaders(options.loader),
    ...(options.tsconfig && { tsconfig: options.tsconfig }),
    throw: false,
    plugins: entry
      ? [
          known?.compiled.plugin ?? NO_MODULES,
          forwarders,
          entryLoader(entry, recipe),
          bunstrapSource({ withPackages: false }),
          ...(recipe.plugins ?? []).map((plugin) => adapted(plugin, { isDraft: !known })),
          addedLoaders(options.loader),
          layerImports(options.fromLayer ?? [], target),
          packageResolution(recipe.isShipped, isForNode, seen),
          amendments(recipe),
        ]
      : [bunstrapSource({ withPackages: true })],
    ...config,
    define: {
      BUNSTRAP_CODE_FOLDER: JSON.stringify("/$bunfs/root"),
      ...(entry && TASK_ROOT_DEFINES),
      // Bun would bake these in, whatever `env` says.
      "process.env.NODE_ENV": `${env}.NODE_ENV`,
      "process.env.BUN_ENV": `${env}.BUN_ENV`,
      BUNSTRAP_HANDLER: JSON.stringify((entry && options.handler) || ""),
      BUNSTRAP_MODULE: JSON.stringify(basename(entry ?? "").split(".")[0]),
      BUNSTRAP_SERVER: String(options.server ?? false),
      BUNSTRAP_STREAM: String(options.stream ?? false),
      // Until a draft has shown what is needed, and for the layer, all are on.
      ...Object.fromEntries(SWITCHES.map((name) => [name, String(known?.switches[name] ?? true)])),
      BUNSTRAP_SHARED: String(usesSharedBun(options)),
      BUNSTRAP_TRANSPORT: JSON.stringify(options.transport ?? "fetch"),
      BUNSTRAP_FROM_LAYER: JSON.stringify(options.fromLayer ?? []),
      ...options.define,
      ...config.define,
    },
  });
}

export function isEntryLoader(path: string): boolean {
  return basename(path) === ENTRY_LOADER;
}

/** A file that a plugin resolves loses its tsconfig.json, so a stand-in beside the entry imports it. */
function entryLoader(entry: string, recipe: Recipe): BunPlugin {
  return {
    name: "the user's entry",
    setup(build) {
      build.onResolve({ filter: /^bunstrap:entry$/ }, () => ({ path: join(dirname(entry), ENTRY_LOADER) }));
      build.onLoad({ filter: /\.bunstrap-entry\.js$/ }, () => ({
        contents: entryLoaderText(entry, recipe),
        loader: "js",
      }));
    },
  };
}

function entryLoaderText(entry: string, { options, known, shippedEntry }: Recipe): string {
  const text = JSON.stringify;
  if (known && options.unbundled)
    return `import { loadFromDisk } from ${bunstrapSpecifier("bootstrap/unbundled.ts")};
      export const loadEntry = () => loadFromDisk(${text(entry)}, ${text(options.plugin ?? [])});`;
  const load = shippedEntry
    ? `bunstrapTask.runAsMain(${text(shippedEntry)})`
    : `import(${text(`./${basename(entry)}`)})`;
  return `export const loadEntry = () => ${load};`;
}

/** What the user's own modules need in order to mean in the bundle what they meant as files. */
export function amendOwnModule(source: string, path: string, { options, isIncluded }: Recipe): string {
  if (packageFolder(path)) return source;
  const followed = followCreatedRequire(source, path, isIncluded);
  return options.server ? asServerModule(followed, path, path === options.entry) : followed;
}

function amendments(recipe: Recipe): BunPlugin {
  const { known, target } = recipe;
  const amend = (source: string, path: string): string => {
    const code = known?.modules.get(path);
    const names = namesBeforeRenaming(code ?? "");
    const named = nameDefaultExport(names.size > 0 ? keepNames(source, path, names) : source, path);
    const tunings = target === "node" ? [] : amendmentsOf(path, code !== undefined);
    return tunings.reduce((text, tune) => tune(text), amendOwnModule(named, path, recipe));
  };
  return {
    name: "amendments",
    setup(build) {
      build.onLoad({ filter: /\.[cm]?[jt]sx?$/ }, async ({ path, loader }) => {
        const source = await Bun.file(path).text();
        const amended = known?.stubs.get(path) ?? amend(source, path);
        const contents = target === "node" ? amended : markInstalled(amended, path);
        return contents === source ? undefined : { contents, loader };
      });
    },
  };
}
