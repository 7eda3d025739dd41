// The bundler writes a source's path from the output folder, and runtimes read it from the folder of its map.

import { resolve } from "node:path";
import type { BuildOutput } from "bun";

/** Writes each map again. `nameOf` gets the absolute paths of a source and of its map. */
export async function renameSources(
  { outputs }: BuildOutput,
  outdir: string,
  nameOf: (source: string, map: string) => string,
): Promise<void> {
  for (const output of outputs.filter(({ kind }) => kind === "sourcemap")) {
    const map: { sources: string[] } = await output.json();
    const sources = map.sources.map((source) => nameOf(resolve(outdir, source), output.path));
    await Bun.write(output.path, JSON.stringify({ ...map, sources }));
  }
}
