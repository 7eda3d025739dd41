// For AWS's Node.js runtime: index.mjs, and the program's modules in a folder beside it.

import { dirname, join, relative, resolve } from "node:path";
import { IN_TASK_ROOT, MAIN } from "../bundler/recipe.js";
import type { CompilerInput } from "../compiler/run-compiler.js";
import { filesUnder, withSlashes } from "../folders.js";
import { type BackEnd, CODE_FOLDER, emitBundle } from "./back-end.js";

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
      // A source lies in the project, and its path from there is the same on every machine.
      for (const output of outputs.filter(({ kind }) => kind === "sourcemap")) {
        const map: { sources: string[] } = await output.json();
        const inTaskRoot = (source: string): string => join(scratch, relative(".", resolve(outdir, source)));
        const sources = map.sources.map((source) => withSlashes(relative(dirname(output.path), inTaskRoot(source))));
        await Bun.write(output.path, JSON.stringify({ ...map, sources }));
      }
      await Bun.write(join(outdir, "package.json"), '{ "type": "module" }');
      await Bun.write(join(scratch, "index.mjs"), INDEX);
      return { code: "index.mjs", files: filesUnder(outdir).map((name) => `${CODE_FOLDER}/${name}`) };
    },
  };
}
