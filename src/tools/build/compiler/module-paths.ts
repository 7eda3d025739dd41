// What `__dirname` and its kin mean in bundled code.

import { relative } from "node:path";
import type { Node } from "@babel/types";
import { withSlashes } from "../folders.js";
import { declaredVariables } from "../scopes.js";
import { applyEdits, type Edit, isPropertyName, nodesOf, replace, textOf } from "../syntax.js";

/** Left alone, these would name the builder's folder or the executable's virtual one. */
const TASK_PATHS: Readonly<Record<string, string>> = {
  __dirname: "dir",
  __filename: "path",
  "import.meta.dir": "dir",
  "import.meta.dirname": "dir",
  "import.meta.path": "path",
  "import.meta.filename": "path",
  "import.meta.url": "url",
};

/** By default they are the task root, in every module. */
export const TASK_ROOT_DEFINES = Object.fromEntries(
  Object.entries(TASK_PATHS).map(([name, key]) => [name, `bunstrapTask.${key}`]),
);

/** A server finds its static files from where its modules lie, so with --server each keeps its path from the project. */
export function asServerModule(source: string, path: string, isEntry: boolean): string {
  if (!/__dirname|__filename|import\.meta|require\.main/.test(source)) return source;
  const own = `bunstrapTask.of(${JSON.stringify(withSlashes(relative(".", path)))})`;
  const nodes = nodesOf(source, path);
  const isDeclared = declaredVariables(nodes);
  const edits = nodes.flatMap(([node, parent]): Edit[] => {
    const inMain = isEntry ? valueInMainModule(node, source) : undefined;
    if (inMain !== undefined) return [replace(node, String(inMain))];
    const text = node.type === "Identifier" || node.type === "MemberExpression" ? textOf(node, source) : "";
    if (!Object.hasOwn(TASK_PATHS, text) || isDeclared(text, node) || isPropertyName(node, parent)) return [];
    const key = parent?.type === "ObjectProperty" && parent.shorthand ? `${text}: ` : "";
    return [replace(node, `${key}${own}.${TASK_PATHS[text]}`)];
  });
  return applyEdits(source, edits);
}

/** Servers often listen only when they are run, and not when they are imported. Undefined if `node` is no such test. */
function valueInMainModule(node: Node, source: string): boolean | undefined {
  if (node.type === "MemberExpression") return textOf(node, source) === "import.meta.main" || undefined;
  if (node.type !== "BinaryExpression" || !/^[=!]==?$/.test(node.operator)) return undefined;
  const sides = [node.left, node.right].map((side) => textOf(side, source));
  return sides.includes("require.main") && sides.includes("module") ? node.operator.startsWith("=") : undefined;
}
