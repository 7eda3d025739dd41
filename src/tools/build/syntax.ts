// Parses a module, for the few changes and checks that need more than the bundler's facts.

import { createRequire } from "node:module";
import type { Node } from "@babel/types";

export interface Edit {
  readonly start: number;
  readonly end: number;
  readonly text: string;
}

/** Each node with its parent. Nothing, for a module that does not parse: the bundler will say why. */
export function nodesOf(source: string, path: string): [node: Node, parent: Node | undefined][] {
  // Loaded only when needed, as most builds never parse.
  const { parse } = createRequire(import.meta.url)("@babel/parser") as typeof import("@babel/parser");
  const syntax = /\.[cm]?ts$/.test(path)
    ? (["typescript"] as const)
    : path.endsWith(".tsx")
      ? (["typescript", "jsx"] as const)
      : (["jsx"] as const);
  let program: Node;
  try {
    const plugins = [...syntax, "decorators", "decoratorAutoAccessors"] as const;
    ({ program } = parse(source, {
      sourceType: "unambiguous",
      errorRecovery: true,
      allowReturnOutsideFunction: true,
      attachComment: false,
      plugins: [...plugins],
    }));
  } catch {
    return [];
  }
  const nodes: [Node, Node | undefined][] = [[program, undefined]];
  for (const [node] of nodes) {
    for (const child of Object.values(node).flat()) if (typeof child?.type === "string") nodes.push([child, node]);
  }
  return nodes;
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

/** The variables that a declaration, an import, a function or a pattern introduces. */
export function namesBoundBy(node: Node): string[] {
  const { id, local, params = [] } = Object(node);
  const parts = node.type === "ObjectPattern" ? node.properties.map((property) => Object(property).value) : [];
  const bound: (Node | null | undefined)[] = [
    id,
    node.type.startsWith("Import") ? local : undefined,
    ...params,
    ...parts,
  ];
  return bound.flatMap((it) => (it?.type === "Identifier" ? it.name : []));
}
