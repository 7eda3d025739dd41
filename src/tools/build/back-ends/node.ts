// For AWS's Node.js runtime: index.mjs, and the program's modules in a folder beside it.

import { dirname, join, relative } from "node:path";
import { IN_TASK_ROOT, MAIN } from "../bundler/recipe.js";
import type { CompilerInput } from "../compiler/run-compiler.js";
import { filesUnder, withSlashes } from "../folders.js";
import { type BackEnd, CODE_FOLDER, emitBundle } from "./back-end.js";
import { renameSources } from "./source-maps.js";

const INDEX = `import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";
process.getBuiltinModule ??= createRequire(import.meta.url);
const path = fileURLToPath(import.meta.url);
globalThis.bunstrapTask = { url: import.meta.url, path, codeFolder: path.replace(/index.mjs$/, "${CODE_FOLDER}") };
export const { handler } = await import("./${CODE_FOLDER}/${MAIN}");
`;

export function nodeBackEnd({ scratch }: CompilerInput): BackEnd {
  const outdir = join(scratch, CODE_FOLDER);
  return {
    platform: "x64",
    runtime: "node",
    codeFolder: IN_TASK_ROOT + CODE_FOLDER,
    parentFolder: "_.._",
    async emit(program) {
      const define = { BUNSTRAP_CODE_FOLDER: "bunstrapTask.codeFolder" };
      const [built, scripts] = await emitBundle(program, {
        compilesShipped: false,
        compilesScripts: false,
        config: () => ({ outdir, define }),
      });
      scripts.writeInto(outdir);
      // Node takes no hook for such paths. The bundle's `require` starts at the task root, and an `import` at its file.
      for (const output of built.outputs.filter(({ path }) => path.endsWith(".js"))) {
        const text = (await output.text()).replaceAll(`require("${IN_TASK_ROOT}`, 'require("./');
        await Bun.write(
          output.path,
          text.replaceAll(`"${IN_TASK_ROOT}`, `"${withSlashes(relative(dirname(output.path), scratch))}/`),
        );
      }
      // A source lies in the project, and its path from there is the same on every machine.
      await renameSources(built, outdir, (source, map) =>
        withSlashes(relative(dirname(map), join(scratch, relative(".", source)))),
      );
      await Bun.write(join(outdir, "package.json"), '{ "type": "module" }');
      await Bun.write(join(scratch, "index.mjs"), INDEX);
      return { code: "index.mjs", files: filesUnder(outdir).map((name) => `${CODE_FOLDER}/${name}`) };
    },
  };
}
