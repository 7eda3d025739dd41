// What would fail or go blind as native code is refused. The way out is always the default build.

import { relative } from "node:path";
import type { BuildOutput } from "bun";
import { isOurs } from "../../package-root.js";
import { UserError } from "../../user-error.js";
import { realPathOf } from "../bundler/bunstrap-source.js";
import { remaining } from "../graph/graph.js";
import { packageName } from "../packages/installed.js";
import type { PlacedProgram } from "./back-end.js";

const SHOWN_PACKAGES = 4;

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
    if (facts.references.some(({ to, member }) => to === "require" && member === "cache"))
      throw refusal(subjectOf(path), "uses require.cache, and native code cannot load a module again");
    const startsItself = /\b(spawn|execFile|exec)(Sync)?\d*\)?\([^)]*\bexecPath\b/.test(module.remains?.code ?? "");
    if (startsItself || remaining(module, facts.mentions).some(({ kind }) => kind === "child"))
      throw refusal(
        subjectOf(path),
        "starts a child of its own program, and a native executable cannot run another script",
      );
  }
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
