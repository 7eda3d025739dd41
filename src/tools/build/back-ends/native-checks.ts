// What would fail or go blind as native code is refused. The way out is always the default build.

import { relative } from "node:path";
import type { BuildOutput } from "bun";
import { isOurs } from "../../package-root.js";
import { UserError } from "../../user-error.js";
import { realPathOf } from "../bundler/bunstrap-source.js";
import { type Module, remaining } from "../graph/graph.js";
import { packageName } from "../packages/installed.js";
import { sourceAt } from "../scan/facts.js";
import type { PlacedProgram } from "./back-end.js";

const SHOWN_PACKAGES = 4;
const RELOADS = "uses require.cache, and native code cannot load a module again";

/** By the code of a warning of Bun's compiler. */
const WARNINGS: Readonly<Record<string, string>> = {
  TS100014: "replaces a part of a built-in object, and those are read-only in native code",
  TS100080: "hooks `require`, and native code has its modules linked already",
};

function refusal(subject: string, problem: string): UserError {
  return new UserError(`${subject} ${problem}. Build this function without --native`);
}

const subjectOf = (path: string): string => packageName(path) ?? relative(".", path);

export function checkNative({ plan: { graph, placement }, shipped }: PlacedProgram): void {
  const tracer = [...placement.packages].find(
    ([folder, { reason }]) => reason === "is a tracer" && graph.packages.has(folder),
  );
  if (tracer) throw refusal(tracer[1].name, "traces by hooks on `require`, which see nothing in native code");
  for (const module of [...graph.live, ...shipped.map((it) => it.module)]) {
    const { path, edges, facts } = module;
    const layers = edges.find(({ absence }) => absence === "in a layer");
    if (layers)
      throw refusal(subjectOf(path), `imports ${layers.specifier} from a layer, whose code cannot be compiled`);
    if (facts.problem) throw refusal(subjectOf(path), `has syntax that bunstrap cannot read: ${facts.problem}`);
    if (module.package) continue;
    if (usesRequireCache(module)) throw refusal(subjectOf(path), RELOADS);
    if (startsOwnProgram(module))
      throw refusal(
        subjectOf(path),
        "starts a child of its own program, and a native executable cannot run another script",
      );
  }
}

function usesRequireCache({ facts }: Module): boolean {
  return facts.references.some(({ to, member }) => to === "require" && member === "cache");
}

function startsOwnProgram({ facts, remains }: Module): boolean {
  const code = remains?.code ?? "";
  const imports = (name: RegExp): boolean => facts.imports.some(({ specifier }) => name.test(specifier));
  if (imports(/^(node:)?(child_process|cluster)$/) && /\bfork\d*\)?\(/.test(code)) return true;
  return (
    /\b(execPath|argv0|argv\[0\])/.test(code) && (imports(/child_process$|^execa$/) || /\bBun\.(spawn|\$)/.test(code))
  );
}

/** Many packages have such code for development alone, and work. So they are named, and not refused. */
export function reloadWarnings({ plan: { graph }, shipped }: PlacedProgram): string[] {
  const reloading = [...graph.live, ...shipped.map(({ module }) => module)].filter(
    (module) => usesRequireCache(module) && /\bdelete\s+\w*require\w*\.cache/.test(sourceAt(module.path).text),
  );
  const names = [...new Set(reloading.map(({ path }) => subjectOf(path)))];
  return names.map((name) => `${name} ${RELOADS}. If your function relies on that, build it without --native`);
}

export function checkCompilerWarnings({ logs }: BuildOutput): void {
  for (const { message, position } of logs) {
    const problem = WARNINGS[message.slice(0, message.indexOf(":"))];
    // One that adds a property by a computed name, as reflect-metadata does, is allowed.
    if (problem && position && !message.includes("can't read the property name") && !isOurs(realPathOf(position.file)))
      throw refusal(`${subjectOf(position.file)} (${relative(".", position.file)}:${position.line})`, problem);
  }
}

/** There is no JIT, so such code runs slowly however hot it gets. */
export function interpretedNotes({ plan: { graph }, shipped }: PlacedProgram): string[] {
  const mentions = [
    ...graph.live.map((module) => [module.path, remaining(module, module.facts.mentions)] as const),
    ...shipped.map(({ module }) => [module.path, module.facts.mentions] as const),
  ];
  const names = [
    ...new Set(
      mentions.filter(([, all]) => all.some(({ kind }) => kind === "code from text")).map(([path]) => subjectOf(path)),
    ),
  ];
  const shown = [
    ...names.slice(0, SHOWN_PACKAGES),
    ...(names.length > SHOWN_PACKAGES ? [`${names.length - SHOWN_PACKAGES} more`] : []),
  ];
  return names.length > 0
    ? [`Code that is made from text is interpreted, and may be slower when hot: ${shown.join(", ")}`]
    : [];
}
