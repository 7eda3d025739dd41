// Finds, at build time, what would only fail once deployed.

import { existsSync, readFileSync } from "node:fs";
import { basename, dirname, join, relative } from "node:path";
import type { BuildMetafile } from "bun";
import { UserError } from "../../user-error.js";
import { architectureOf, type ProgramOptions, type Progress, type Target } from "../options.js";
import { elfArchitecture } from "../pack/elf.js";
import { isPlatformPackage, readManifest } from "../package/packages.js";
import type { TaskFiles } from "../package/task-files.js";
import { placeOf } from "./bundle.js";
import { inputsOf, ownSources } from "./inputs.js";
import { packageFolder } from "./package-paths.js";

export interface Bundled {
  readonly options: ProgramOptions & { readonly entry: string };
  readonly metafile: BuildMetafile;
  readonly files: TaskFiles;
  /** Undefined for a bundle that runs on this machine. */
  readonly target: Target | undefined;
}

const WORKER = /\bnew\s+Worker\(\s*(?:new\s+URL\(\s*)?["'`](\.[^"'`$]+)["'`]/g;

export async function checkBundle(bundled: Bundled, progress: Progress): Promise<void> {
  checkExport(bundled, progress);
  checkNativeCode(inputsOf(bundled.metafile), bundled);
  for (const path of ownSources(bundled.metafile)) checkSource(path, bundled, progress);
  await checkComputedImports(bundled, progress);
}

function checkExport({ options: { entry, handler } }: Bundled, progress: Progress): void {
  const { source, transpiler } = readModule(entry);
  // These make exports that cannot be known without running the module.
  if (/\bexport\s*(\*|=)|\bexports\b/.test(source)) return;
  const { exports } = transpiler.scan(source);
  const wanted = handler?.split(".")[0] ?? "handler";
  if (exports.includes(wanted)) return;
  if (exports.includes("default")) {
    if (handler)
      progress.warn(`${basename(entry)} has no export "${wanted}", so its default export must have that property`);
    return;
  }
  const found =
    exports.length > 0
      ? `Choose one of its exports with --handler: ${exports.join(", ")}`
      : "Export a definition, a Node.js handler or a fetch app";
  throw new UserError(`${relative(".", entry)} has no export "${wanted}" and no default export. ${found}`);
}

function checkNativeCode(inputs: readonly string[], { target }: Bundled): void {
  const embedded = inputs.filter((path) => path.endsWith(".node"));
  for (const folder of new Set(inputs.map(packageFolder))) {
    if (!folder || !existsSync(join(folder, "package.json"))) continue;
    const { name, optionalDependencies = {} } = readManifest(folder);
    const hasAddon = ["binding.gyp", "prebuilds"].some((file) => existsSync(join(folder, file)));
    if (
      Object.keys(optionalDependencies).some((dependency) => isPlatformPackage(dependency, "x64")) ||
      (hasAddon && !embedded.some((path) => path.startsWith(folder)))
    ) {
      throw new UserError(
        `${name} has native code, which cannot be bundled. Ship it beside the function: --external ${name}`,
      );
    }
  }
  const architecture = target && architectureOf(target);
  const wrong = architecture && embedded.find((path) => elfArchitecture(readFileSync(path)) !== architecture);
  if (wrong)
    throw new UserError(
      `${relative(".", wrong)} is not built for Linux on ${architecture}. Rebuild it, or choose another --target`,
    );
}

function checkSource(path: string, { files, target }: Bundled, progress: Progress): void {
  const { source, transpiler } = readModule(path);
  // Transpiled, so that comments and types do not count.
  const code = transpiler.transformSync(source);
  const shown = relative(".", path);
  for (const [, worker = ""] of code.matchAll(WORKER)) {
    if (files.has(join(worker).replaceAll("\\", "/"))) continue;
    throw new UserError(
      `${shown} starts the worker ${worker}, which is not bundled. Ship it: --include ${relative(".", join(dirname(path), worker))}`,
    );
  }
  if (target === "node" && /(?<![\w.$"'`])Bun\.\w|["']bun(:\w+)?["']/.test(code) && !/typeof Bun\b/.test(code)) {
    throw new UserError(`${shown} uses Bun's own API, which Node lacks. Use Node's instead, or a Bun --target`);
  }
  if (files.size === 0 && /\b__dirname\b|\bimport\.meta\.dir/.test(code)) {
    progress.warn(`${basename(path)} looks for files beside itself, and none are shipped. Add them with --include`);
  }
}

/** Only in the user's own code: packages often have such imports on paths that never run. */
async function checkComputedImports({ options, files }: Bundled, progress: Progress): Promise<void> {
  const { logs } = await Bun.build({
    entrypoints: [options.entry],
    target: "bun",
    packages: "external",
    allowUnresolved: [],
    throw: false,
  });
  const computed = logs.find((log) => log.message.includes("not a string literal"));
  if (!computed) return;
  const problem = `${placeOf(computed)}the bundler cannot follow an import whose path is computed.`;
  if (files.size > 0) progress.warn(`${problem} It can load an --external package, or an --include by absolute path`);
  else
    throw new UserError(
      `${problem} Write the path out, or ship the files with --include and import them from import.meta.dir`,
    );
}

function readModule(path: string): { source: string; transpiler: Bun.Transpiler } {
  return {
    source: readFileSync(path, "utf8").replace(/^#!.*/, ""),
    transpiler: new Bun.Transpiler({ loader: path.endsWith("ts") ? "ts" : "tsx" }),
  };
}
