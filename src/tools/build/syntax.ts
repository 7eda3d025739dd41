// Parses a module, for the few changes and checks that need more than the bundler's facts.

import { createRequire } from "node:module";
import type { CallExpression, Node } from "@babel/types";

export interface Edit {
  readonly start: number;
  readonly end: number;
  readonly text: string;
}

export type Visited = [node: Node, parent: Node | undefined];

function parseProgram(source: string, path: string): Node | undefined {
  // Loaded only when needed, as most builds never parse.
  const { parse } = createRequire(import.meta.url)("@babel/parser") as typeof import("@babel/parser");
  const types = /\.[cm]?tsx?$/.test(path) ? (["typescript"] as const) : [];
  const jsx = /\.[cm]?ts$/.test(path) ? [] : (["jsx"] as const);
  try {
    return parse(source, {
      sourceType: "unambiguous",
      errorRecovery: true,
      allowReturnOutsideFunction: true,
      attachComment: false,
      plugins: [...types, ...jsx, "decorators", "decoratorAutoAccessors"],
    }).program;
  } catch {
    return undefined;
  }
}

/** Each node with its parent, the program first. Nothing, for a module that does not parse: the bundler will say why. */
export function nodesOf(source: string, path: string, enters: (node: Node) => boolean = () => true): Visited[] {
  const program = parseProgram(source, path);
  const nodes: Visited[] = program ? [[program, undefined]] : [];
  for (const [node] of nodes) {
    if (!enters(node)) continue;
    for (const value of Object.values(node)) {
      if (isNode(value)) nodes.push([value, node]);
      else if (Array.isArray(value)) for (const item of value) if (isNode(item)) nodes.push([item, node]);
    }
  }
  return nodes;
}

function isNode(value: unknown): value is Node {
  return typeof value === "object" && typeof (value as Node | null)?.type === "string";
}

export function textOf({ start, end }: Node, source: string): string {
  return source.slice(start ?? 0, end ?? 0);
}

export function isFunction({ type }: Node): boolean {
  return /Function|Method$/.test(type);
}

export function isDynamicImport(node: Node): node is CallExpression {
  return node.type === "CallExpression" && node.callee.type === "Import";
}

/** `b` of `a.b()`, `b()` or `new b()`, without the number that the bundler adds to a name that is taken. */
export function calleeName(node: Node): string | undefined {
  if (node.type !== "CallExpression" && node.type !== "NewExpression") return undefined;
  const name = node.callee.type === "MemberExpression" ? node.callee.property : node.callee;
  return name.type === "Identifier" ? name.name.replace(/\d+$/, "") : undefined;
}

/** The value of a string, or of a template with nothing in it to fill. */
export function literalOf(node: Node | undefined): string | undefined {
  if (node?.type === "StringLiteral") return node.value;
  return node?.type === "TemplateLiteral" && node.expressions.length === 0 ? node.quasis[0]?.value.raw : undefined;
}

export function insertAt(position: number | null | undefined, text: string): Edit {
  return { start: position ?? 0, end: position ?? 0, text };
}

export function replace({ start, end }: Node, text: string): Edit {
  return { start: start ?? 0, end: end ?? 0, text };
}

export function applyEdits(source: string, edits: readonly Edit[]): string {
  const parts: string[] = [];
  let at = 0;
  for (const { start, end, text } of edits.toSorted((a, b) => a.start - b.start)) {
    if (start < at) throw new Error(`Two edits overlap at ${JSON.stringify(source.slice(start, at))}`);
    parts.push(source.slice(at, start), text);
    at = end;
  }
  return parts.join("") + source.slice(at);
}

export function isPropertyName(node: Node, parent: Node | undefined): boolean {
  return (
    parent !== undefined && !Object(parent).computed && [Object(parent).property, Object(parent).key].includes(node)
  );
}
