// When two modules each have a class `Table`, the bundler calls one `Table2`, even with `keepNames`.
// Programs go by such names: error types, entities, providers. So they are given back.

import type { Node } from "@babel/types";
import { applyEdits, type Edit, insertAt, nodesOf } from "../syntax.js";

const NUMBERED = /\b(?:class|function) ([A-Z_$][\w$]*\d)\b|\b([A-Z_$][\w$]*\d) = (?:[\w$]+ = )?(?:class|function)\b/g;
/** A module may have an `Object` of its own. */
const DEFINE = "({}).constructor.defineProperty";

/** The names that the classes in a module's bundled `code` may have had. Functions count, as older classes are such. */
export function namesBeforeRenaming(code: string): Set<string> {
  const names = new Set<string>();
  if (!/\b(class|this)\b/.test(code)) return names;
  for (const [, declared, assigned] of code.matchAll(NUMBERED)) {
    for (let name = declared ?? assigned ?? ""; /\d$/.test(name); ) {
      name = name.slice(0, -1);
      names.add(name);
    }
  }
  return names;
}

export function keepNames(source: string, path: string, names: ReadonlySet<string>): string {
  const edits = nodesOf(source, path).flatMap(([node, parent]): Edit[] => {
    const name = nameOf(node, parent);
    if (!name || !names.has(name)) return [];
    const restore = (subject: string): string =>
      `if (/^${RegExp.escape(name)}\\d+$/.test(${subject}.name)) ${DEFINE}(${subject}, "name", { value: "${name}" });`;
    // First in the class, so that static fields and decorators see the name.
    if (node.type === "ClassDeclaration" || node.type === "ClassExpression")
      return [insertAt((node.body.start ?? 0) + 1, `static{${restore("this")}}`)];
    if (!/\bthis\b/.test(source.slice(node.start ?? 0, node.end ?? 0))) return [];
    if (node.type === "FunctionDeclaration") return [insertAt(node.end, `;${restore(name)}`)];
    return [insertAt(node.start, `${DEFINE}(`), insertAt(node.end, `, "name", { value: "${name}" })`)];
  });
  return applyEdits(source, edits);
}

function nameOf(node: Node, parent: Node | undefined): string | undefined {
  if (node.type === "ClassDeclaration") return node.declare ? undefined : node.id?.name;
  if (node.type === "FunctionDeclaration") return node.id?.name;
  if (node.type !== "ClassExpression" && node.type !== "FunctionExpression") return undefined;
  const variable =
    parent?.type === "VariableDeclarator"
      ? parent.id
      : parent?.type === "AssignmentExpression"
        ? parent.left
        : undefined;
  return node.id?.name ?? (variable?.type === "Identifier" ? variable.name : undefined);
}
