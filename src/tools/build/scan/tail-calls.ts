// The engine turns a call whose value is returned into a jump, which drops the caller from stack traces.

import type { Node } from "@babel/types";
import { type Edit, insertAt } from "./edits.js";
import type { Syntax } from "./syntax.js";

/** A start and an end. */
export type TailCall = readonly [number, number];

export function tailCallsOf(syntax: Syntax): TailCall[] {
  const returned = syntax
    .of("ReturnStatement", "ArrowFunctionExpression")
    .map(({ node }) => (node.type === "ReturnStatement" ? node.argument : node.body));
  return returned.flatMap(callsAtEndOf).map(({ start, end }) => [start ?? 0, end ?? 0]);
}

function callsAtEndOf(node: Node | null | undefined): Node[] {
  switch (node?.type) {
    case "CallExpression":
    case "OptionalCallExpression":
    case "TaggedTemplateExpression":
      return [node];
    case "ConditionalExpression":
      return [node.consequent, node.alternate].flatMap(callsAtEndOf);
    case "LogicalExpression":
      return callsAtEndOf(node.right);
    case "SequenceExpression":
      return callsAtEndOf(node.expressions.at(-1));
    case "TSAsExpression":
    case "TSSatisfiesExpression":
    case "TSNonNullExpression":
    case "TSTypeAssertion":
      return callsAtEndOf(node.expression);
    default:
      return [];
  }
}

/** For native code, whose compiler has no switch for it. The array itself is optimized away. */
export function keepCaller([start, end]: TailCall): Edit[] {
  return [insertAt(start, "["), insertAt(end, "][0]")];
}
