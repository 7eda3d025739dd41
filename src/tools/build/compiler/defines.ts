// `--define` for a script, whose text the bundler never sees.

import type { Node } from "@babel/types";
import { applyEdits, type Edit, isPropertyName, namesBoundBy, nodesOf, replace, textOf } from "../syntax.js";

export function withDefines(source: string, defines: Readonly<Record<string, string>> = {}): string {
  if (!Object.keys(defines).some((name) => source.includes(name))) return source;
  const isDefined = (node: Node): boolean =>
    (node.type === "Identifier" || node.type === "MemberExpression") && Object.hasOwn(defines, textOf(node, source));
  const nodes = nodesOf(source, "script.cjs", (node) => !isDefined(node));
  const declared = new Set(nodes.flatMap(([node]) => namesBoundBy(node)));
  const edits = nodes.flatMap(([node, parent]): Edit[] => {
    if (!isDefined(node)) return [];
    const name = textOf(node, source);
    const isAssigned =
      parent?.type === "UpdateExpression" || (parent?.type === "AssignmentExpression" && parent.left === node);
    if (isAssigned || isPropertyName(node, parent) || declared.has(name.split(".")[0] ?? "")) return [];
    const key = parent?.type === "ObjectProperty" && parent.shorthand ? `${name}: ` : "";
    // On one line, so that the lines below keep their numbers.
    return [replace(node, `${key}(${defines[name]?.replaceAll("\n", " ")})`)];
  });
  return applyEdits(source, edits);
}
