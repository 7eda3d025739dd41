// One bundler configuration for the executable, for Node, and for the bundle that runs locally.

import { join, relative } from "node:path";
import type { BuildConfig, BuildOutput, BunPlugin } from "bun";
import { PACKAGE_ROOT } from "../../package-root.js";
import { UserError } from "../../user-error.js";
import type { ProgramOptions } from "../options.js";
import { keepErrorNames } from "./error-names.js";
import { apparentPath, ownSource } from "./own-source.js";
import { packageNeeds } from "./package-needs.js";

const SHOWN_PROBLEMS = 3;

/** Left alone, these would name the builder's folder or the executable's virtual one. */
const TASK_PATHS = {
  __dirname: "dir",
  __filename: "path",
  "import.meta.dir": "dir",
  "import.meta.dirname": "dir",
  "import.meta.path": "path",
  "import.meta.filename": "path",
  "import.meta.url": "url",
};

export type Program = "function" | "layer" | "node";

export function bundle(program: Program, options: ProgramOptions, config: Partial<BuildConfig>): Promise<BuildOutput> {
  const taskPaths = Object.entries(TASK_PATHS).map(([name, key]) => [name, `globalThis.bunstrapTask.${key}`]);
  return runBundler({
    entrypoints: [apparentPath(join(PACKAGE_ROOT, "bootstrap", `${program}.ts`))],
    root: process.cwd(),
    target: "bun",
    format: "esm",
    // Names stay, because they are the error types and stack frames that people read.
    minify: { whitespace: true, syntax: true, identifiers: false, keepNames: true },
    sourcemap: "linked",
    metafile: true,
    env: "disable",
    external: [...(options.external ?? [])],
    plugins: options.entry
      ? [entryPlugin(options.entry), ownSource(false), keepErrorNames, packageNeeds]
      : [ownSource(true)],
    define: {
      ...(options.entry && Object.fromEntries(taskPaths)),
      // Bun would bake this one variable in, whatever `env` says.
      "process.env.NODE_ENV": "process.env.NODE_ENV",
      "process.env.BUN_ENV": "process.env.BUN_ENV",
      BUNSTRAP_HANDLER: JSON.stringify((options.entry && options.handler) || ""),
      BUNSTRAP_STREAM: String(options.stream ?? false),
      BUNSTRAP_FETCHES: "true",
      BUNSTRAP_SHARED: String((options.package ?? "single") !== "single"),
      BUNSTRAP_TRANSPORT: JSON.stringify(options.transport ?? "fetch"),
    },
    ...config,
  });
}

function entryPlugin(entry: string): BunPlugin {
  return {
    name: "the user's entry",
    setup(build) {
      build.onResolve({ filter: /^bunstrap:entry$/ }, () => ({ path: entry }));
    },
  };
}

async function runBundler(config: BuildConfig): Promise<BuildOutput> {
  const result = await Bun.build({ ...config, throw: false });
  if (result.success) return result;
  const problems = result.logs.filter((log) => log.level === "error").map(describeProblem);
  const more = problems.length > SHOWN_PROBLEMS ? [`and ${problems.length - SHOWN_PROBLEMS} more`] : [];
  throw new UserError([...problems.slice(0, SHOWN_PROBLEMS), ...more].join("\n"));
}

export function placeOf({ position }: BuildMessage | ResolveMessage): string {
  return position ? `${relative(".", position.file)}:${position.line}:${position.column}: ` : "";
}

function describeProblem(log: BuildMessage | ResolveMessage): string {
  if (!("specifier" in log)) return placeOf(log) + log.message;
  const advice = /^[./]/.test(log.specifier) ? "Check the path" : "Install the package";
  return `${placeOf(log)}cannot find "${log.specifier}". ${advice}`;
}
