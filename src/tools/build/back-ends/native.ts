// An executable of machine code, by Bun's compiler. It keeps modules apart by itself, so it gets the sources and no glue.

import { dirname, join } from "node:path";
import type { BuildConfig } from "bun";
import { NATIVE_PROGRAM, nativeCodeFile } from "../../../runtime/code-file.js";
import { bundleFunction } from "../bundler/bundle.js";
import { failure } from "../bundler/problems.js";
import type { CompilerInput } from "../compiler/run-compiler.js";
import { upFrom } from "../folders.js";
import { type Graph, liveSigns, type Module } from "../graph/graph.js";
import { architectureOf, type Target, usesSharedBun } from "../options.js";
import { knownOf } from "../packages/known.js";
import { DENIED_EFFECTS } from "../place/modules.js";
import { existsSync } from "../reuse/disk.js";
import { sourceAt } from "../scan/facts.js";
import type { BackEnd } from "./back-end.js";
import { checkCompilerWarnings, checkNative, interpretedNotes, reloadWarnings } from "./native-checks.js";
import { nativeEdits, nativeLinks, shippedTable, shippedTexts } from "./native-modules.js";
import { unusedFeatures } from "./trim.js";

export function nativeBackEnd(target: Target, { options, scratch }: CompilerInput): BackEnd {
  return {
    ...{ platform: architectureOf(target), runtime: "bun", codeFolder: "/$bunfs/root", parentFolder: ".." },
    async emit(program) {
      const {
        entry,
        recipe,
        shipped,
        plan: { graph, placement },
      } = program;
      checkNative(program);
      const isAlone = usesSharedBun(options);
      const links = nativeLinks(program.plan);
      // Code on disk may use any part of Bun, and the compiler never sees it.
      const hasCodeOnDisk =
        program.switches.BUNSTRAP_SHIPS_MODULES ||
        [...graph.included.keys()].some((name) => /\.[cm]?[jt]sx?$/.test(name));
      const switches = {
        ...program.switches,
        BUNSTRAP_SCRIPTS: false,
        BUNSTRAP_NATIVE: true,
        BUNSTRAP_FINDS_FILES: hasCodeOnDisk || findsFiles(graph),
      };
      const final = {
        switches,
        texts: shippedTexts(program, links),
        table: shippedTable(shipped),
        editsOf: (module: Module) => nativeEdits(module, Boolean(program.switches.BUNSTRAP_SHIPS_MODULES)),
      };
      const texts = graph.live.flatMap(({ path, remains }) =>
        knownOf(path).some((it) => it.onlyIfNative) ? [] : (remains?.code ?? []),
      );
      const compile = {
        aot: true,
        outfile: join(scratch, isAlone ? NATIVE_PROGRAM : "bootstrap"),
        allowCodeFromDisk: hasCodeOnDisk,
        autoloadPackageJson: hasCodeOnDisk,
        ...(isAlone
          ? { runtime: false }
          : { trim: !hasCodeOnDisk && { remove: unusedFeatures(texts, Boolean(options.server)) } }),
      };
      const config: Partial<BuildConfig> = {
        compile,
        files: await withoutTypeCheck(
          [entry, ...graph.bundled.keys(), ...shipped.map(({ module }) => module.path)],
          options.tsconfig,
        ),
        ignoreDCEAnnotations: [...placement.compiled.values()].includes(DENIED_EFFECTS),
      };
      const { built } = await bundleFunction(
        entry,
        recipe,
        { graph, placement: { ...placement, compiled: new Map() }, links, final },
        config,
      );
      checkCompilerWarnings(built);
      if (!built.success) throw failure(built);
      if (isAlone) await Bun.write(join(scratch, "bootstrap"), nativeCodeFile(Bun.version, architectureOf(target)));
      return {
        code: "bootstrap",
        files: isAlone ? [NATIVE_PROGRAM] : [],
        notes: interpretedNotes(program),
        warnings: reloadWarnings(program),
      };
    },
  };
}

/** The means to look for a file hide from the compiler what a program uses, so only a program that needs them gets them. */
function findsFiles({ live }: Graph): boolean {
  return live.some((module) => {
    const looksUp = module.facts.references.some(({ to, member }) =>
      to === "import.meta" ? member === "resolve" || member === "" : to === "require" && member !== "()",
    );
    return looksUp && liveSigns(module).length > 0;
  });
}

/** The compiler checks types, and the default build does not. So it sees each tsconfig.json with `noCheck`. */
async function withoutTypeCheck(
  modules: readonly string[],
  given: string | undefined,
): Promise<Record<string, string>> {
  const { parse } = await import("jsonc-parser");
  const nearestTo = (folder: string): string =>
    upFrom(folder)
      .map((at) => join(at, "tsconfig.json"))
      .find(existsSync) ?? join(folder, "tsconfig.json");
  const folders = new Set([process.cwd(), ...modules.filter((path) => /\.[cm]?tsx?$/.test(path)).map(dirname)]);
  const paths = new Set([...(given ? [given] : []), ...[...folders].map(nearestTo)]);
  return Object.fromEntries(
    [...paths].map((path) => {
      const tsconfig = existsSync(path) ? parse(sourceAt(path).text) : {};
      return [path, JSON.stringify({ ...tsconfig, compilerOptions: { ...tsconfig?.compilerOptions, noCheck: true } })];
    }),
  );
}
