// Bun writes each character beyond ASCII as an escape. That changes a raw template's text, and the `source` of a pattern.

import { type Edit, replace } from "./edits.js";
import { callOf, memberOf, type Syntax, spanOf, textOf } from "./syntax.js";

const WIDE = /[^\0-\x7f]/;

export function wideTextEdits(syntax: Syntax): Edit[] {
  const patterns = syntax.of("RegExpLiteral").flatMap((visit) => {
    const { node, parent } = visit;
    // Most are only matched with, and stay as quick as they were.
    const isOnlyMatched = callOf(parent) ? memberOf(visit) !== "toString" : parent?.node.type === "CallExpression";
    if (!WIDE.test(node.pattern) || isOnlyMatched) return [];
    return replace(spanOf(node), ` /* @__PURE__ */ new RegExp(${JSON.stringify(node.pattern)}, "${node.flags}")`);
  });
  const raws = syntax.of("TaggedTemplateExpression").filter(({ node }) => textOf(node.tag, syntax) === "String.raw");
  const parts = raws
    .flatMap(({ node }) => node.quasi.quasis)
    .flatMap((part) =>
      [...textOf(part, syntax).matchAll(/\\*[^\0-\x7f]+/g)].map(({ index, 0: text }) => {
        const start = (part.start ?? 0) + index;
        return replace({ start, end: start + text.length }, `\${${JSON.stringify(text)}}`);
      }),
    );
  return [...patterns, ...parts];
}
