// Times a program from its start through its first call, beside Node, and weighs what it adds to Bun.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { zip } from "../../src/tools/build/artifacts/zip.js";
import { readSections } from "../../src/tools/build/executable/elf.js";
import { filesUnder } from "../../src/tools/build/folders.js";
import { median } from "../../src/tools/compare/statistics.js";
import { scratchFolder } from "../../src/tools/scratch.js";
import { type Observed, observe, type Program, sameOf, startMs } from "./observe.js";
import { nodeProgram } from "./programs.js";

export interface Start {
  readonly oursMs: number;
  readonly nativeMs: number | undefined;
  /** The faster of Node's two ways. */
  readonly nodeMs: number;
  readonly nodeRan: "sources" | "bundle";
  /** The zip of `--package=shared`. */
  readonly zippedBytes: number;
}

const ROUNDS = 5;

/** The tasks hold the builds. `expected` is what Node gave from the sources. */
export async function timeStart(
  entry: string,
  { task, nativeTask }: { task: string; nativeTask: string | undefined },
  expected: Observed,
  postgres: string,
): Promise<Start> {
  using scratch = scratchFolder("node-bundle");
  const bundle = await workingBundle(entry, scratch.path, expected, postgres);
  const [ours, native] = [task, nativeTask].map((folder) =>
    folder ? { command: join(folder, "bootstrap") } : undefined,
  );
  const programs = [ours, native, await nodeProgram(entry), bundle];
  await Bun.$`sync`;
  const samples = programs.map((): number[] => []);
  // They take turns, so that a drift of the machine's speed hits all alike.
  for (let round = 0; round < ROUNDS; round++)
    for (const [index, program] of programs.entries())
      if (program) samples[index]?.push(await startMs(program, postgres));
  const [oursMs = 0, nativeMs, sourcesMs = 0, bundleMs = Number.POSITIVE_INFINITY] = samples.map((it) =>
    it.length > 0 ? median(it) : undefined,
  );
  const nodeRan = bundleMs < sourcesMs ? "bundle" : "sources";
  return { oursMs, nativeMs, nodeMs: Math.min(sourcesMs, bundleMs), nodeRan, zippedBytes: zippedSize(task) };
}

/** A minified bundle for Node, if that behaves as the sources do. */
async function workingBundle(
  entry: string,
  folder: string,
  expected: Observed,
  postgres: string,
): Promise<Program | undefined> {
  const format = entry.endsWith(".cjs") ? "cjs" : "esm";
  const file = join(folder, format === "cjs" ? "index.cjs" : "index.mjs");
  const flags = ["--target=node", "--minify", "--keep-names", `--format=${format}`, `--outfile=${file}`];
  const { exitCode } = await Bun.$`${process.execPath} build ${entry} ${flags}`
    .env({ NODE_ENV: "production" })
    .nothrow()
    .quiet();
  // The bundler writes the path of a package that reads its own files in, which would lead nowhere on Lambda.
  if (exitCode !== 0 || /__(dir|file)name ?= ?"\//.test(readFileSync(file, "utf8"))) return undefined;
  const program = await nodeProgram(file);
  const seen = await observe(program, postgres).catch(() => undefined);
  return seen && Bun.deepEquals(sameOf(seen), sameOf(expected)) ? program : undefined;
}

function zippedSize(task: string): number {
  const entries = filesUnder(task).map((name) => {
    const content = readFileSync(join(task, name));
    return { name, content: name === "bootstrap" ? withoutBun(content) : content, executable: false };
  });
  return zip(entries, { step() {}, warn() {} }).length;
}

function withoutBun(executable: Buffer): Buffer {
  const { offset = 0, size = 0 } = readSections(executable).find(({ name }) => name === ".bun") ?? {};
  return executable.subarray(offset, offset + size);
}
