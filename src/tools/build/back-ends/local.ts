// For `invoke` and `dev`: the same modules as in an executable, as files for this machine's own Bun.

import { join, resolve } from "node:path";
import { MAIN } from "../bundler/recipe.js";
import type { CompilerInput } from "../compiler/run-compiler.js";
import { type BackEnd, CODE_FOLDER, emitBundle } from "./back-end.js";

export function localBackEnd({ options, scratch }: CompilerInput): BackEnd {
  const outdir = join(scratch, CODE_FOLDER);
  return {
    ...{ platform: "here", runtime: "bun", codeFolder: outdir, parentFolder: "_.._" },
    async emit(program) {
      // A debugger knows a module by its file.
      const [built, scripts] = await emitBundle(program, {
        compilesShipped: !options.unbundled,
        compilesScripts: false,
        config: () => ({ outdir, publicPath: `${outdir}/` }),
      });
      scripts.writeInto(outdir);
      // The bundler writes these paths from `outdir`, and Bun reads them from the folder of each map.
      for (const output of built.outputs.filter(({ kind }) => kind === "sourcemap")) {
        const map: { sources: string[] } = await output.json();
        const sources = map.sources.map((source) => resolve(outdir, source));
        await Bun.write(output.path, JSON.stringify({ ...map, sources }));
      }
      return { code: join(CODE_FOLDER, MAIN) };
    },
  };
}
