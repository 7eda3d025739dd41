// Makes the code of a function: an executable, a module for Node, or a bundle that runs locally.

import { join, relative } from "node:path";
import type { BuildConfig } from "bun";
import type { Target } from "../options.js";
import { bundle, type Recipe } from "./bundle.js";
import { failure } from "./problems.js";
import type { Scripts } from "./scripts.js";

/** A folder of its own, so that as in an executable, a relative path leads to no shipped file. */
const LOCAL_FOLDER = ".bunstrap";

export interface Output {
  /** An empty folder. */
  readonly folder: string;
  readonly scripts?: Scripts;
  /** The Bun that goes into an executable. */
  readonly executablePath: string | undefined;
}

/** Where the compiled code lies when it runs. */
export function codeFolderOf(target: Target | undefined, folder: string): string {
  return target ? "/$bunfs/root" : join(folder, LOCAL_FOLDER);
}

/** Returns the files that it wrote, the entry point first. */
export async function emit(recipe: Recipe, output: Output): Promise<string[]> {
  const config = !recipe.target
    ? localConfig(output)
    : recipe.target === "node"
      ? nodeConfig(output)
      : executableConfig(recipe, output);
  const built = await bundle(recipe, config);
  if (!built.success) throw failure(built);
  const written = built.outputs.map(({ path }) => relative(output.folder, path));
  if (!recipe.target) return [join(LOCAL_FOLDER, "function.js")];
  return recipe.target === "node" ? written : ["bootstrap"];
}

function localConfig({ folder, scripts }: Output): Partial<BuildConfig> {
  const outdir = join(folder, LOCAL_FOLDER);
  scripts?.writeInto(outdir);
  return { outdir, publicPath: `${outdir}/`, define: { BUNSTRAP_CODE_FOLDER: JSON.stringify(outdir) } };
}

function nodeConfig({ folder }: Output): Partial<BuildConfig> {
  // The one place where `import.meta` is not rewritten, and it runs before the bundler's own helpers.
  const banner = `globalThis.bunstrapTask = {
    dir: import.meta.dirname, path: import.meta.filename, url: import.meta.url, get env() { return globalThis.process.env; },
    require: globalThis.process.getBuiltinModule("node:module").createRequire(import.meta.url),
    evaluate(text) { const module = {}; (0, eval)(text)(0, 0, module); return module.exports; },
  };`;
  return { outdir: folder, naming: { entry: "index.mjs" }, banner: banner.replace(/\s+/g, " ") };
}

function executableConfig(
  { options, target }: Recipe,
  { folder, scripts, executablePath }: Output,
): Partial<BuildConfig> {
  return {
    bytecode: true,
    compile: {
      target: target as Bun.Build.CompileTarget,
      outfile: join(folder, "bootstrap"),
      executablePath,
      ...(scripts && !scripts.isEmpty && { assets: [scripts.writeInto(folder)] }),
      // Code that runs once never repays the JIT. The program goes back to normal after init.
      jitPolicy: 32,
      execArgv: ["--no-install"],
      autoloadDotenv: false,
      autoloadBunfig: false,
      // Needed to resolve the packages and path aliases of code that is loaded from disk.
      autoloadPackageJson: true,
      autoloadTsconfig: !options.entry,
    },
  };
}
