// One bundler configuration for the executable, for Node, and for the bundle that runs locally.

import { basename, dirname, join, relative } from "node:path";
import type { BuildConfig, BuildOutput, BunPlugin } from "bun";
import { UserError } from "../../user-error.js";
import { type Installed, packageFolder } from "../dependencies/installed.js";
import type { ProgramOptions, Target } from "../options.js";
import { keepNames, namesBeforeRenaming } from "./class-names.js";
import { followCreatedRequire } from "./created-require.js";
import { nameDefaultExport } from "./default-name.js";
import { asServerModule, TASK_ROOT_DEFINES } from "./module-paths.js";
import { amendmentsOf, RUNTIME_SIGNS } from "./needs.js";
import { ownSource, ownSpecifier } from "./own-source.js";
import { markInstalled, packageResolution, type Seen } from "./resolution.js";

const SHOWN_PROBLEMS = 3;
const SWITCHES = ["BUNSTRAP_FETCHES", ...Object.keys(RUNTIME_SIGNS)];
const ENTRY_LOADER = ".bunstrap-entry.js";

export interface Recipe {
  readonly options: ProgramOptions;
  /** Undefined is this machine's own Bun. */
  readonly target: Target | undefined;
  readonly isShipped: (found: Installed) => boolean;
  readonly isIncluded: (file: string) => boolean;
  /** What the last draft has shown: the code that is left of each module, and what the runtime must prepare for. */
  readonly known?: {
    readonly modules: ReadonlyMap<string, string>;
    readonly switches: Readonly<Record<string, boolean>>;
  };
}

export function bundle(
  recipe: Recipe,
  config: Partial<BuildConfig>,
  seen: Seen = { imports: [], missing: [], unbundlable: [] },
): Promise<BuildOutput> {
  const { options, target, known } = recipe;
  const { entry } = options;
  const isForNode = target === "node";
  const program = isForNode ? "node" : entry ? "function" : "layer";
  return Bun.build({
    entrypoints: [`bunstrap:bootstrap/${program}.ts`],
    root: process.cwd(),
    target: isForNode ? "node" : "bun",
    format: "esm",
    // Each lazy import becomes a module of its own, which costs nothing until it is needed.
    splitting: !isForNode,
    // Names stay, because they are the error types and stack frames that people read.
    minify: { whitespace: true, syntax: true, identifiers: false, keepNames: true },
    sourcemap: "linked",
    metafile: true,
    env: "disable",
    throw: false,
    plugins: entry
      ? [
          entryLoader(entry, Boolean(known && options.unbundled)),
          ownSource(false),
          packageResolution(recipe.isShipped, isForNode, seen),
          amendments(recipe),
        ]
      : [ownSource(true)],
    define: {
      ...(entry && TASK_ROOT_DEFINES),
      // Bun would bake these in, whatever `env` says.
      "process.env.NODE_ENV": "process.env.NODE_ENV",
      "process.env.BUN_ENV": "process.env.BUN_ENV",
      BUNSTRAP_HANDLER: JSON.stringify((entry && options.handler) || ""),
      BUNSTRAP_MODULE: JSON.stringify(basename(entry ?? "").split(".")[0]),
      BUNSTRAP_SERVER: String(options.server ?? false),
      BUNSTRAP_STREAM: String(options.stream ?? false),
      // Until a draft has shown what is needed, and for the layer, all are on.
      ...Object.fromEntries(SWITCHES.map((name) => [name, String(known?.switches[name] ?? true)])),
      BUNSTRAP_SHARED: String((options.package ?? "single") !== "single"),
      BUNSTRAP_TRANSPORT: JSON.stringify(options.transport ?? "fetch"),
    },
    ...config,
  });
}

export function isEntryLoader(path: string): boolean {
  return basename(path) === ENTRY_LOADER;
}

/** A file that a plugin resolves loses its tsconfig.json, so a stand-in beside the entry imports it. */
function entryLoader(entry: string, isUnbundled: boolean): BunPlugin {
  return {
    name: "the user's entry",
    setup(build) {
      build.onResolve({ filter: /^bunstrap:entry$/ }, () => ({ path: join(dirname(entry), ENTRY_LOADER) }));
      const contents = isUnbundled
        ? `import { loadFromDisk } from ${ownSpecifier("bootstrap/unbundled.ts")}; export const loadEntry = () => loadFromDisk(${JSON.stringify(entry)});`
        : `export const loadEntry = () => import(${JSON.stringify(`./${basename(entry)}`)});`;
      build.onLoad({ filter: /\.bunstrap-entry\.js$/ }, () => ({ contents, loader: "js" }));
    },
  };
}

function amendments({ options, known, target, isIncluded }: Recipe): BunPlugin {
  return {
    name: "amendments",
    setup(build) {
      build.onLoad({ filter: /\.[cm]?[jt]sx?$/ }, async ({ path, loader }) => {
        const code = known?.modules.get(path);
        const names = namesBeforeRenaming(code ?? "");
        const steps = [
          ...(names.size > 0 ? [(source: string): string => keepNames(source, path, names)] : []),
          ...(packageFolder(path) ? [] : [(source: string): string => followCreatedRequire(source, path, isIncluded)]),
          (source: string): string => nameDefaultExport(source, path),
          ...(options.server && !packageFolder(path)
            ? [(source: string): string => asServerModule(source, path, path === options.entry)]
            : []),
          ...(target === "node"
            ? []
            : [...amendmentsOf(path, code !== undefined), (source: string): string => markInstalled(source, path)]),
        ];
        const source = await Bun.file(path).text();
        const contents = steps.reduce((text, step) => step(text), source);
        return contents === source ? undefined : { contents, loader };
      });
    },
  };
}

export function failure({ logs }: BuildOutput): UserError {
  const problems = logs.filter((log) => log.level === "error").map(describeProblem);
  const more = problems.length > SHOWN_PROBLEMS ? [`and ${problems.length - SHOWN_PROBLEMS} more`] : [];
  return new UserError([...problems.slice(0, SHOWN_PROBLEMS), ...more].join("\n"));
}

export function placeOf({ position }: BuildMessage | ResolveMessage): string {
  return position ? `${relative(".", position.file)}:${position.line}:${position.column}: ` : "";
}

function describeProblem(log: BuildMessage | ResolveMessage): string {
  if (!("specifier" in log)) return placeOf(log) + log.message;
  const advice = /^[./]/.test(log.specifier) ? "Check the path" : "Install the package";
  return `${placeOf(log)}cannot find "${log.specifier}". ${advice}`;
}
