// Makes the code of a function: an executable, or a module for Node.

import { basename, join } from "node:path";
import type { BuildMetafile } from "bun";
import type { ProgramOptions, Target } from "../options.js";
import { bundle } from "./bundle.js";

export interface Compiled {
  /** The entry point comes first. */
  readonly files: { readonly name: string; readonly content: Uint8Array }[];
  readonly metafile: BuildMetafile;
}

export function compile(options: ProgramOptions, target: Target, scratch: string): Promise<Compiled> {
  return target === "node" ? compileForNode(options) : compileExecutable(options, target, scratch);
}

async function compileExecutable(
  options: ProgramOptions,
  target: Exclude<Target, "node">,
  scratch: string,
): Promise<Compiled> {
  const outfile = join(scratch, "bootstrap");
  const { metafile } = await bundle(options.entry ? "function" : "layer", options, {
    bytecode: true,
    // Each lazy import becomes a module of its own, which costs nothing until it is needed.
    splitting: true,
    compile: {
      target,
      outfile,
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
  return {
    files: [{ name: "bootstrap", content: await Bun.file(outfile).bytes() }],
    metafile: metafile as BuildMetafile,
  };
}

async function compileForNode(options: ProgramOptions): Promise<Compiled> {
  const { outputs, metafile } = await bundle("node", options, {
    target: "node",
    naming: { entry: "index.mjs" },
    // The one place where `import.meta` is not rewritten, and it runs before the bundler's own helpers.
    banner: "globalThis.bunstrapTask = { dir: import.meta.dirname, path: import.meta.filename, url: import.meta.url };",
  });
  const files = await Promise.all(
    outputs.map(async (output) => ({
      name: basename(output.path),
      content: new Uint8Array(await output.arrayBuffer()),
    })),
  );
  return { files, metafile: metafile as BuildMetafile };
}
