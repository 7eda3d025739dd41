// Makes the code of a function: an executable, a module for Node, or a bundle that runs locally.

import { basename, join } from "node:path";
import type { BuildMetafile, BuildOutput } from "bun";
import { bundle } from "./bundle.js";
import type { BundlerInput } from "./bundler.js";

export interface Compiled {
  /** The entry point comes first. */
  readonly code: readonly string[];
  readonly metafile: BuildMetafile;
}

export async function compile({ options, target, scratch, executablePath }: BundlerInput): Promise<Compiled> {
  if (!target)
    return written(
      await bundle("function", options, { outdir: scratch, splitting: true, naming: { entry: "bootstrap.mjs" } }),
    );
  if (target === "node") {
    const built = await bundle("node", options, {
      target,
      outdir: scratch,
      naming: { entry: "index.mjs" },
      // The one place where `import.meta` is not rewritten, and it runs before the bundler's own helpers.
      banner:
        "globalThis.bunstrapTask = { dir: import.meta.dirname, path: import.meta.filename, url: import.meta.url };",
    });
    return written(built);
  }
  const { metafile } = await bundle(options.entry ? "function" : "layer", options, {
    bytecode: true,
    // Each lazy import becomes a module of its own, which costs nothing until it is needed.
    splitting: true,
    compile: {
      target,
      outfile: join(scratch, "bootstrap"),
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
  });
  return { code: ["bootstrap"], metafile: metafile as BuildMetafile };
}

function written({ outputs, metafile }: BuildOutput): Compiled {
  return { code: outputs.map(({ path }) => basename(path)), metafile: metafile as BuildMetafile };
}
