// Which variables a module declares, and where each can be seen.

import type { Node } from "@babel/types";
import { isFunction, type Visited } from "./syntax.js";

const BLOCKS = /^(BlockStatement|StaticBlock|SwitchStatement|For(In|Of)?Statement)$/;

/** Returns a test of whether code at a node would find a variable of the module's own by that name. */
export function declaredVariables(nodes: readonly Visited[]): (name: string, at: Node) => boolean {
  const parents = new Map(nodes);
  const around = (node: Node | undefined): Node[] => (node ? [node, ...around(parents.get(node))] : []);
  const nearest = (node: Node, takesBlock: boolean): Node | undefined =>
    around(parents.get(node)).find(
      (it) => it.type === "Program" || isFunction(it) || (takesBlock && BLOCKS.test(it.type)),
    );

  const scopes = new Map<Node | undefined, string[]>();
  const declare = (scope: Node | undefined, pattern: Node | null | undefined): void => {
    if (!scopes.has(scope)) scopes.set(scope, []);
    scopes.get(scope)?.push(...namesIn(pattern));
  };
  for (const [node, parent] of nodes) {
    const { id, local, param, params = [] } = Object(node);
    for (const pattern of [param, ...params].filter(Boolean)) declare(node, pattern);
    if (node.type === "VariableDeclarator") declare(nearest(node, Object(parent).kind !== "var"), id);
    else if (node.type === "FunctionDeclaration" || node.type === "ClassDeclaration") declare(nearest(node, true), id);
    else if (node.type.startsWith("Import") && local) declare(nearest(node, true), local);
    else if (id) declare(node, id);
  }
  return (name, at) => around(at).some((scope) => scopes.get(scope)?.includes(name));
}

/** The variables of a name, or of a pattern such as `{ a, b: [c = 1, ...d] }`. */
export function namesIn(pattern: Node | null | undefined): string[] {
  switch (pattern?.type) {
    case "Identifier":
      return [pattern.name];
    case "ObjectPattern":
      return pattern.properties.flatMap((it) => namesIn(it.type === "RestElement" ? it : it.value));
    case "ArrayPattern":
      return pattern.elements.flatMap(namesIn);
    case "AssignmentPattern":
      return namesIn(pattern.left);
    case "RestElement":
      return namesIn(pattern.argument);
    default:
      return [];
  }
}
