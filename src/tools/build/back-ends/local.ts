// For `invoke` and `dev`: the same modules as in an executable, as files for this machine's own Bun.

import { join } from "node:path";
import { MAIN } from "../bundler/recipe.js";
import type { CompilerInput } from "../compiler/run-compiler.js";
import { type BackEnd, CODE_FOLDER, emitBundle } from "./back-end.js";
import { renameSources } from "./source-maps.js";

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
      await renameSources(built, outdir, (source) => source);
      return { code: join(CODE_FOLDER, MAIN) };
    },
  };
}
