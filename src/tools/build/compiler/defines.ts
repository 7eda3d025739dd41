// `--define` for a script, whose text the bundler never sees.

import type { Node } from "@babel/types";
import { declaredVariables } from "../scopes.js";
import { applyEdits, type Edit, isPropertyName, nodesOf, replace, textOf } from "../syntax.js";

export function withDefines(source: string, defines: Readonly<Record<string, string>> = {}): string {
  if (!Object.keys(defines).some((name) => source.includes(name))) return source;
  const isDefined = (node: Node): boolean =>
    (node.type === "Identifier" || node.type === "MemberExpression") && Object.hasOwn(defines, textOf(node, source));
  const nodes = nodesOf(source, "script.cjs", (node) => !isDefined(node));
  const isDeclared = declaredVariables(nodes);
  // After a line with no semicolon, an opening bracket would continue that line.
  const statementStarts = new Set(
    nodes
      .flatMap(([node]) => [Object(node).body, Object(node).consequent].filter(Array.isArray).flat())
      .map(({ start }) => start),
  );
  const edits = nodes.flatMap(([node, parent]): Edit[] => {
    if (!isDefined(node)) return [];
    const name = textOf(node, source);
    const isAssigned =
      parent?.type === "UpdateExpression" || (parent?.type === "AssignmentExpression" && parent.left === node);
    if (isAssigned || isPropertyName(node, parent) || isDeclared(name.split(".")[0] ?? "", node)) return [];
    const key = parent?.type === "ObjectProperty" && parent.shorthand ? `${name}: ` : "";
    const semicolon = statementStarts.has(node.start) ? ";" : "";
    // On one line, so that the lines below keep their numbers.
    return [replace(node, `${semicolon}${key}(${defines[name]?.replaceAll("\n", " ")})`)];
  });
  return applyEdits(source, edits);
}
