// Makes a trial bundle, and reads from its metafile and its source maps what the bundler did.

import { dirname, extname, join, resolve } from "node:path";
import { decode } from "@jridgewell/sourcemap-codec";
import type { BuildMetafile, BuildOutput } from "bun";
import { isOurs, PACKAGE_ROOT } from "../../package-root.js";
import type { UserError } from "../../user-error.js";
import type { Draft, Edge, Remains } from "../graph/graph.js";
import { edgeTo, packageAt } from "../graph/installation.js";
import type { Installed } from "../packages/installed.js";
import { kindOf } from "../scan/facts.js";
import { type Bundled, bundleFunction, isWritten } from "./bundle.js";
import { LEFT_OUT, realPathOf } from "./bunstrap-source.js";
import { MARK } from "./imports.js";
import { keyOf } from "./links.js";
import type { Plan } from "./plan.js";
import { failure } from "./problems.js";
import type { Recipe } from "./recipe.js";

export interface Refusal {
  readonly problem: UserError;
  /** The packages with files that Node would load, and that the bundler cannot take. */
  readonly unbundlable: readonly Installed[];
}

export async function makeDraft(entry: string, recipe: Recipe, plan: Plan): Promise<Draft | Refusal> {
  const bundled = await bundleFunction(entry, recipe, plan, { sourcemap: "external", metafile: true });
  const { built } = bundled;
  if (!built.success) {
    // Shipping a package does not install one that it lacks.
    const errors = built.logs.filter(
      (log) => log.level === "error" && !("specifier" in log && /^[^./#]/.test(log.specifier)),
    );
    return {
      problem: failure(built),
      unbundlable: errors.flatMap(({ position }) => packageAt(resolve(position?.file ?? "")) ?? []),
    };
  }
  const metafile = built.metafile as BuildMetafile;
  const pathOf = (input: string): string => plan.links.entries.get(resolve(input)) ?? realPathOf(resolve(input));
  const remains = await remainsOf(built, metafile, pathOf);
  const modules = Object.entries(metafile.inputs).flatMap(([input, { imports, format }]) => {
    const path = pathOf(input);
    if (isOurs(path) || isWritten(path, plan)) return [];
    const edges = imports.flatMap((imported) =>
      edgeOf({ entryPoint: metafile.outputs[imported.path]?.entryPoint, ...imported }, path, bundled, pathOf),
    );
    return [
      [
        path,
        { edges, made: bundled.made.get(path), remains: remains.get(path), isCommonJs: format === "cjs" },
      ] as const,
    ];
  });
  const assetTypes = new Set(built.outputs.filter(({ kind }) => kind === "asset").map(({ path }) => extname(path)));
  return {
    modules: new Map(modules),
    answerTo: (importer, request) => bundled.answers.get(keyOf(importer, request)),
    chunks: chunksOf(metafile, plan),
    assetTypes,
  };
}

type Imported = BuildMetafile["inputs"][string]["imports"][number] & { readonly entryPoint: string | undefined };

function edgeOf(imported: Imported, importer: string, { answers }: Bundled, pathOf: (input: string) => string): Edge[] {
  const { original, path, entryPoint, external } = imported;
  const request = { specifier: (original ?? path).replace(MARK, ""), kind: kindOf(imported.kind) };
  const answer = answers.get(keyOf(importer, request));
  if (path.startsWith(LEFT_OUT)) return [{ ...request, target: join(PACKAGE_ROOT, path.slice(LEFT_OUT.length)) }];
  // What is left has no file: a part of Node, or a type that the bundler has dropped.
  if (answer || (external && !entryPoint) || path === "bun:wrap")
    return answer && !answer.kind.endsWith("resolve") ? [answer] : [];
  const target = pathOf(entryPoint ?? path);
  return [isOurs(target) ? { ...request, target } : edgeTo(target, request, importer)];
}

/** Without minifying, each line of the output is of one module. */
async function remainsOf(
  { outputs }: BuildOutput,
  metafile: BuildMetafile,
  pathOf: (input: string) => string,
): Promise<Map<string, Remains>> {
  const all = new Map<string, { code: string; lines: Set<number>; chunk: string; position: number }>();
  const byPath = new Map(outputs.map((output) => [output.path, output]));
  for (const output of outputs.filter(({ kind }) => kind === "entry-point" || kind === "chunk")) {
    const chunk = resolve(output.path);
    const inputs = Object.entries(metafile.outputs[output.path]?.inputs ?? {}).filter(
      ([, { bytesInOutput }]) => bytesInOutput > 0,
    );
    for (const [input] of inputs) all.set(pathOf(input), { code: "", lines: new Set(), chunk, position: 0 });
    // An HTML page has none.
    const { sources = [], mappings = "" }: { sources?: string[]; mappings?: string } =
      (await byPath.get(`${output.path}.map`)?.json()) ?? {};
    const modules = sources.map(
      (source) => all.get(pathOf(source)) ?? all.get(pathOf(resolve(dirname(chunk), source))),
    );
    const texts = (await output.text()).split("\n");
    let module: (typeof modules)[number];
    for (const [position, segments] of decode(mappings).entries()) {
      for (const [, source = -1, line = 0] of segments) {
        module = modules[source];
        module?.lines.add(line + 1);
      }
      if (module) Object.assign(module, { position, code: `${module.code}${texts[position]}\n` });
    }
  }
  return all;
}

function chunksOf({ outputs }: BuildMetafile, { links }: Plan): Draft["chunks"] {
  const chunks = { called: new Map<string, string[]>(), linked: new Map<string, string[]>() };
  const byPath = new Map(Object.entries(outputs).map(([path, output]) => [resolve(path), output]));
  for (const [start, { entryPoint }] of byPath) {
    if (!entryPoint) continue;
    const [order, seen] = [[] as string[], new Set<string>()];
    const run = (chunk: string): void => {
      if (seen.has(chunk)) return;
      seen.add(chunk);
      for (const { kind, path } of byPath.get(chunk)?.imports ?? [])
        if (kind === "import-statement") run(resolve(path));
      order.push(chunk);
    };
    run(start);
    const behindDoor = links.doors.get(resolve(entryPoint));
    chunks[behindDoor ? "linked" : "called"].set(behindDoor ?? resolve(entryPoint), order);
  }
  return chunks;
}
