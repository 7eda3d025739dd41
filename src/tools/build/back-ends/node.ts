// For AWS's Node.js runtime: index.mjs, and the program's modules in a folder beside it.

import { dirname, join, relative } from "node:path";
import type { CompilerInput } from "../compiler/run-compiler.js";
import { filesUnder, withSlashes } from "../folders.js";
import { IN_TASK_ROOT, MAIN } from "../bundler/recipe.js";
import { type BackEnd, CODE_FOLDER, emitBundle } from "./back-end.js";

export function nodeBackEnd({ scratch }: CompilerInput): BackEnd {
  const outdir = join(scratch, CODE_FOLDER);
  return {
    platform: "x64",
    runtime: "node",
    codeFolder: IN_TASK_ROOT + CODE_FOLDER,
    parentFolder: "_.._",
    async emit(program) {
      const define = { BUNSTRAP_CODE_FOLDER: "bunstrapTask.codeFolder" };
      const [{ outputs }, scripts] = await emitBundle(program, {
        compilesShipped: false,
        compilesScripts: false,
        config: () => ({ outdir, define }),
      });
      scripts.writeInto(outdir);
      // Node takes no hook for such paths. The bundle's `require` starts at the task root, and an `import` at its file.
      for (const output of outputs.filter(({ path }) => path.endsWith(".js"))) {
        const text = (await output.text()).replaceAll(`require("${IN_TASK_ROOT}`, 'require("./');
        await Bun.write(
          output.path,
          text.replaceAll(`"${IN_TASK_ROOT}`, `"${withSlashes(relative(dirname(output.path), scratch))}/`),
        );
      }
      await Bun.write(join(outdir, "package.json"), '{ "type": "module" }');
      await Bun.write(
        join(scratch, "index.mjs"),
        `globalThis.bunstrapTask = { url: import.meta.url, path: import.meta.filename, codeFolder: import.meta.dirname + "/${CODE_FOLDER}" };\nexport const { handler } = await import("./${CODE_FOLDER}/${MAIN}");\n`,
      );
      return { code: "index.mjs", files: filesUnder(outdir).map((name) => `${CODE_FOLDER}/${name}`) };
    },
  };
}
