// Makes the code of a function: an executable, a module for Node, or a bundle that runs locally.

import { join, relative } from "node:path";
import type { BuildConfig } from "bun";
import { bundle, failure, type Recipe } from "./bundle.js";

const LOCAL_MAIN = ".bunstrap/bootstrap.mjs";

/** Returns the files that it wrote into `folder`, the entry point first. */
export async function compile(recipe: Recipe, folder: string, executablePath: string | undefined): Promise<string[]> {
  const built = await bundle(recipe, configOf(recipe, folder, executablePath));
  if (!built.success) throw failure(built);
  if (!recipe.target) return [LOCAL_MAIN];
  return recipe.target === "node" ? built.outputs.map(({ path }) => relative(folder, path)) : ["bootstrap"];
}

function configOf(
  { options, target }: Recipe,
  folder: string,
  executablePath: string | undefined,
): Partial<BuildConfig> {
  // In a folder of its own, so that as in an executable, a relative path leads to no shipped file.
  if (!target)
    return {
      outdir: join(folder, ".bunstrap"),
      naming: { entry: "bootstrap.mjs" },
      publicPath: join(folder, ".bunstrap/"),
    };
  if (target === "node") {
    // The one place where `import.meta` is not rewritten, and it runs before the bundler's own helpers.
    const banner =
      "globalThis.bunstrapTask = { dir: import.meta.dirname, path: import.meta.filename, url: import.meta.url };";
    return { outdir: folder, naming: { entry: "index.mjs" }, banner };
  }
  return {
    bytecode: true,
    compile: {
      target,
      outfile: join(folder, "bootstrap"),
      ...(executablePath && { executablePath }),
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
