// Follows a name through the modules that pass it on.

import { attempt } from "../../../runtime/errors.js";
import type { TypePart } from "../scan/typescript.js";
import { type Edge, edgeOf, type Graph, type Module, reachable, targetsOf } from "./graph.js";
import { isPartOfRuntime } from "./installation.js";

type Modules = Pick<Graph, "moduleAt">;

/** The module, and all that it passes on whole. */
export function withStars(module: Module, { moduleAt }: Modules): Module[] {
  return [...reachable([module], ({ stars }) => targetsOf(stars).map(moduleAt))];
}

/** As far as the text shows them. CommonJS may have more. */
export function exportedNames(module: Module, graph: Modules): Set<string> {
  const ofRuntime = ({ specifier }: Edge): string[] =>
    isPartOfRuntime(specifier) ? attempt(() => Object.keys(require(specifier)), []) : [];
  const passedOn = withStars(module, graph).flatMap(({ facts, stars }) => [
    ...facts.exports,
    ...stars.flatMap(ofRuntime),
  ]);
  return new Set([...module.facts.exports, ...passedOn.filter((name) => name !== "default")]);
}

/** Whether it has names that only show when it runs. */
export function hasOpenExports(module: Module, graph: Modules): boolean {
  return withStars(module, graph).some(({ isEsModule, stars }) => !isEsModule || stars.some(({ target }) => !target));
}

/** TypeScript imports and passes on a type as it does a value, and only the module that declares it knows which it is. */
export function isOnlyType(name: string, module: Module, graph: Modules): boolean {
  const source = withStars(module, graph).find(({ facts }) => facts.exports.includes(name));
  if (!source) return !hasOpenExports(module, graph);
  const partOf = (key: string): TypePart | undefined =>
    source.facts.types?.declared[key]?.find((it) => typeof it !== "string" || it.startsWith("="));
  const exported = partOf(`export ${name}`);
  const origin = typeof exported === "string" ? partOf(exported.slice(1)) : exported;
  if (typeof origin !== "object" || origin.name === "*") return false;
  const target = edgeOf(source, { specifier: origin.from, kind: "static" })?.target;
  return target !== undefined && isOnlyType(origin.name, graph.moduleAt(target), graph);
}
