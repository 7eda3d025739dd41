// For `invoke` and `dev`: the same modules as in an executable, as files for this machine's own Bun.

import { join } from "node:path";
import type { CompilerInput } from "../compiler/run-compiler.js";
import { type BackEnd, CODE_FOLDER, MAIN } from "./back-end.js";

export function localBackEnd({ options, scratch }: CompilerInput): BackEnd {
  const outdir = join(scratch, CODE_FOLDER);
  return {
    platform: "here",
    runtime: "bun",
    // A debugger knows a module by its file.
    compilesShipped: !options.unbundled,
    compilesScripts: false,
    codeFolder: outdir,
    parentFolder: "_.._",
    async emit(bundle, scripts) {
      scripts.writeInto(outdir);
      await bundle({ outdir, publicPath: `${outdir}/` });
      return { code: join(CODE_FOLDER, MAIN) };
    },
  };
}
