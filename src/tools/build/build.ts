// From an entry file to what Lambda takes: compile, pack, package, write.

import { readFileSync, statSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { HANDLER_PREFIX } from "../../runtime/code-file.js";
import { trimKept } from "../cache.js";
import { archive, type Packaged } from "./artifacts/archives.js";
import { type Output, type ShippedFile, writeOutput } from "./artifacts/output.js";
import { layerZip } from "./artifacts/shared-bun.js";
import { compilesHollow, targetBun } from "./bun-release.js";
import { activateScripts } from "./executable/activate-scripts.js";
import { sharedCode, sharedExecutable, singleExecutable, warnIfUnprofiled } from "./executable/executable.js";
import { filledIn } from "./executable/hollow.js";
import { stamp } from "./executable/stamp.js";
import { architectureOf, type BuildOptions, isLayer, type Progress, usesSharedBun } from "./options.js";
import { compile, type Program } from "./reuse/kept-compile.js";
import { once } from "./reuse/sharing.js";

export interface Built extends Packaged {
  /** `bootstrap`, or `index.mjs` for Node. */
  readonly codePath: string;
  readonly hasAddons: boolean;
  /** What the function's handler setting must be, if the program goes by that. */
  readonly handlerSetting: string | undefined;
  /** The entry's, as far as its text shows them. */
  readonly exports: readonly string[];
  /** The size of the zip if that holds Bun, and else 0. Without a zip, it is estimated. */
  readonly bytesWithBun: number;
}

const ZIPPED_SHARE = 0.45;

export async function build(options: BuildOptions, progress: Progress): Promise<Built> {
  const [built, output] = await assemble(options, progress);
  await writeOutput(output, options);
  return built;
}

/** Writes nothing but the cache. */
export async function assemble(options: BuildOptions, progress: Progress): Promise<[Built, Output]> {
  const { sharing, handler = "", target } = options;
  const source = sharing?.handlerSource;
  const common = source ? { ...options, handlerSource: source, handler: undefined } : options;
  const [program, bun] = await Promise.all([
    once(sharing, `compile ${target}`, () => compileFor(common, progress)),
    once(sharing, `Bun ${target}`, () => bunFor(options, progress)),
  ]);
  // A build of its own checks a handler that is not plain to see.
  if (source && !program.exports.includes(handler.split(".")[0] ?? ""))
    return assemble({ ...options, sharing: undefined }, progress);
  const finish = (): Promise<Output> => outputOf(program, bun, { ...common, handler }, progress);
  const output = await (source === "stamp" ? finish() : once(sharing, `finish ${target}`, finish));
  trimKept();
  const { archives, unzippedBytes } = output.packaged;
  const holdsBun = !isLayer(options) && target !== "node" && (options.package ?? "single") === "single";
  const built = {
    ...output.packaged,
    codePath: join(options.outdir, program.code),
    hasAddons: program.files.some(([name]) => name.endsWith(".node")),
    handlerSetting: common.handlerSource === "setting" ? HANDLER_PREFIX + handler : undefined,
    exports: program.exports,
    bytesWithBun: holdsBun ? (archives["function.zip"]?.length ?? unzippedBytes * ZIPPED_SHARE) : 0,
  };
  return [built, output];
}

export async function compileFor(all: BuildOptions, progress: Progress): Promise<Program> {
  // The cache goes by the options, so the compiler gets only those that it reads.
  const { target, outdir, isElsewhere, zip, pack, skipsRuntimeImage, sharing, ...options } = all;
  const mayIncludeOutput = !isElsewhere && (options.server || options.include?.length);
  const program = await compile({ options, target, outdir: mayIncludeOutput ? outdir : undefined }, progress);
  for (const line of program.notes) progress.note?.(line);
  return program;
}

/** What the function's code will be joined with: the whole Bun, or the layer. It is read while the compiler works. */
async function bunFor(options: BuildOptions, progress: Progress): Promise<Buffer | undefined> {
  const { target, bun, zip } = options;
  if (options.package === "shared" && zip) return layerZip(options, progress);
  if (target === "node" || usesSharedBun(options) || !compilesHollow(options)) return undefined;
  return readFile(await targetBun(bun, architectureOf(target), progress));
}

async function outputOf(
  program: Program,
  bun: Buffer | undefined,
  options: BuildOptions,
  progress: Progress,
): Promise<Output> {
  const executable = options.target !== "node";
  const content = executable ? toExecutable(program, bun, options, progress) : program.content;
  const code = { name: program.code, executable, content };
  const files = [...new Map(program.files)]
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([name, source]): ShippedFile => {
      const written = program.written.get(source);
      const executable = !written && (statSync(source).mode & 0o111) !== 0;
      return { name, source, executable, content: written ?? readFileSync(source) };
    });
  return {
    code,
    files,
    sources: program.sources,
    packaged: await archive([code, ...files], options.package === "shared" ? bun : undefined, options, progress),
  };
}

function toExecutable(
  program: Program,
  bun: Buffer | undefined,
  options: BuildOptions,
  progress: Progress,
): Uint8Array {
  const { content, groups, needsScriptActivation } = program;
  if (options.native && usesSharedBun(options)) return content;
  const compiled = Buffer.from(content);
  if (options.handlerSource === "stamp") stamp(compiled, options.handler ?? "");
  if (needsScriptActivation) activateScripts(compiled);
  warnIfUnprofiled(compiled, options, progress);
  if (!options.entry) return sharedExecutable(compiled, "zip", options);
  if (usesSharedBun(options)) return sharedCode(compiled, groups, options);
  return singleExecutable(bun ? filledIn(compiled, bun) : compiled, groups, options);
}
