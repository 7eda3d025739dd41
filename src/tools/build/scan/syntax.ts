// One parse of a module, and one walk that tells for each node where it stands and which variables it can see.

import { createRequire } from "node:module";
import type { Node } from "@babel/types";
import { fieldsOf } from "../../../runtime/fields.js";

export type Loader = Bun.JavaScriptLoader;
export type NodeOf<Type extends Node["type"]> = Extract<Node, { type: Type }>;

interface Scope {
  /** From each variable to the node that declares it. */
  readonly names: Map<string, Visit>;
  readonly outer: Scope | undefined;
  readonly takesVar: boolean;
}

export interface Visit<N extends Node = Node> {
  readonly node: N;
  readonly parent: Visit | undefined;
  readonly scope: Scope;
  /** The nearest statement around it. */
  readonly statement: Node;
  /** Whether it runs each time the module loads, on some condition, or only when a function is called. */
  readonly runs: "always" | "maybe" | "later";
}

export interface Syntax {
  readonly text: string;
  readonly program: NodeOf<"Program">;
  /** The nodes of those types that are code, and not TypeScript's types. */
  of<Type extends Node["type"]>(...types: Type[]): Visit<NodeOf<Type>>[];
  /** The places that name a variable, its declaration included. */
  usesOf(name: string): Visit[];
}

const FUNCTION = /^(Function(Declaration|Expression)|ArrowFunctionExpression|(Object|Class(Private)?)Method)$/;
const BLOCK = /^(BlockStatement|StaticBlock|SwitchStatement|CatchClause|For(In|Of)?Statement|TSModuleBlock)$/;
const BRANCH = /^(Try|If|Switch)Statement$|^(Conditional|Logical)Expression$/;
const TYPE = /^TS(Type(Annotation|Alias|Parameter|Reference|Query|Literal)|Interface|Declare|Index|ExpressionWith)/;
const NOT_CHILDREN = new Set(["loc", "extra", "type", "start", "end", "errors"]);

/** Throws if the text does not parse. */
export function parse(text: string, loader: Loader): Syntax {
  // Loaded only when needed, as the facts of most files are cached.
  const babel = createRequire(import.meta.url)("@babel/parser") as typeof import("@babel/parser");
  const { program } = babel.parse(text, {
    sourceType: "unambiguous",
    errorRecovery: true,
    allowReturnOutsideFunction: true,
    attachComment: false,
    plugins: [
      ...(loader.startsWith("ts") ? (["typescript"] as const) : []),
      ...(loader === "ts" ? [] : (["jsx"] as const)),
      ...(["decorators", "decoratorAutoAccessors", "deferredImportEvaluation", "sourcePhaseImports"] as const),
    ],
  });
  const byType = Map.groupBy(walk(program), ({ node }) => node.type);
  const of = <Type extends Node["type"]>(...types: Type[]): Visit<NodeOf<Type>>[] =>
    types.flatMap((type) => byType.get(type) ?? []) as Visit<NodeOf<Type>>[];
  const uses = Map.groupBy(of("Identifier", "JSXIdentifier").filter(namesVariable), ({ node }) => node.name);
  return { text, program, of, usesOf: (name) => uses.get(name) ?? [] };
}

function walk(program: Node): Visit[] {
  const scope: Scope = { names: new Map(), outer: undefined, takesVar: true };
  const visits: Visit[] = [{ node: program, parent: undefined, scope, statement: program, runs: "always" }];
  // A list and no recursion, as generated code can nest thousands deep.
  for (const parent of visits) {
    const { node } = parent;
    const isCalled = isFunction(node) || (/^Class\w*Property$/.test(node.type) && !("static" in node && node.static));
    const opensScope = isCalled || BLOCK.test(node.type) || node.type === "ClassExpression";
    const inner = opensScope ? { names: new Map(), outer: parent.scope, takesVar: isCalled } : parent.scope;
    const runs = isCalled ? "later" : parent.runs === "always" && BRANCH.test(node.type) ? "maybe" : parent.runs;
    declare(parent, inner);
    for (const child of childrenOf(node)) {
      const statement = /(Statement|Declaration)$/.test(child.type) ? child : parent.statement;
      visits.push({ node: child, parent, scope: inner, statement, runs });
    }
  }
  return visits;
}

function childrenOf(node: Node): Node[] {
  const children: Node[] = [];
  for (const key in node) {
    const value: unknown = node[key as keyof Node];
    if (typeof value !== "object" || NOT_CHILDREN.has(key)) continue;
    for (const item of Array.isArray(value) ? value : [value]) if (isCode(item)) children.push(item);
  }
  return children;
}

function isCode(value: Partial<Node & { declare: boolean; importKind: string; exportKind: string }> | null): boolean {
  if (typeof value?.type !== "string" || TYPE.test(value.type)) return false;
  const isAmbient = value.declare && value.type !== "ClassProperty";
  return !isAmbient && value.importKind !== "type" && value.exportKind !== "type";
}

/** `inner` is the scope of the node's children. */
function declare(visit: Visit, inner: Scope): void {
  const { node, parent, scope } = visit;
  const add = (to: Scope, pattern: Node | null | undefined): void => {
    for (const name of namesIn(pattern)) to.names.set(name, visit);
  };
  if ("params" in node) for (const param of node.params) add(inner, param);
  if (node.type === "CatchClause") add(inner, node.param);
  else if (node.type.startsWith("Import") && "local" in node) add(scope, node.local);
  else if (node.type === "VariableDeclarator") add(isVar(parent) ? functionScope(scope) : scope, node.id);
  else if ("id" in node && node.type !== "PrivateName" && node.type !== "TSEnumMember")
    add(node.type.endsWith("Expression") ? inner : scope, node.id);
}

const isVar = (it: Visit | undefined): boolean => it?.node.type === "VariableDeclaration" && it.node.kind === "var";
const functionScope = (scope: Scope): Scope => (scope.takesVar || !scope.outer ? scope : functionScope(scope.outer));

/** What declares the variable that `name` means at that place. Undefined for a global. */
export function declarationOf(name: string, { scope }: Visit): Visit | undefined {
  let at: Scope | undefined = scope;
  while (at && !at.names.has(name)) at = at.outer;
  return at?.names.get(name);
}

/** The variables of a name, or of a pattern such as `{ a, b: [c = 1, ...d] }`. */
export function namesIn(pattern: Node | null | undefined): string[] {
  if (!pattern) return [];
  if (pattern.type === "Identifier") return [pattern.name];
  if (pattern.type === "ObjectPattern")
    return pattern.properties.flatMap((it) => namesIn("value" in it ? it.value : it));
  if (pattern.type === "ArrayPattern") return pattern.elements.flatMap(namesIn);
  if (pattern.type === "TSParameterProperty") return namesIn(pattern.parameter);
  if (pattern.type === "AssignmentPattern") return namesIn(pattern.left);
  return pattern.type === "RestElement" ? namesIn(pattern.argument) : [];
}

/** As opposed to a property or a label. */
export function namesVariable({ node, parent }: Visit): boolean {
  const { property, key, label, meta, imported, exported, computed } = fieldsOf(parent?.node);
  return computed === true || ![property, key, label, meta, imported, exported].includes(node);
}

export function isFunction({ type }: Node): boolean {
  return FUNCTION.test(type);
}

/** The text of a name or a string, such as the `b` of `a.b` or of `a["b"]`. */
export function nameOf(node: Node | null | undefined): string {
  return node?.type === "Identifier" ? node.name : node?.type === "StringLiteral" ? node.value : "";
}

/** `b`, if the node is the `a` of `a.b`. Otherwise empty. */
export function memberOf({ node, parent }: Visit): string {
  const outer = parent?.node;
  if ((outer?.type !== "MemberExpression" && outer?.type !== "OptionalMemberExpression") || outer.object !== node)
    return "";
  return outer.computed ? (literalOf(outer.property) ?? "") : nameOf(outer.property);
}

/** The call or `new` of which the node is the callee. */
export function callOf(visit: Visit | undefined): Visit<NodeOf<"CallExpression">> | undefined {
  const outer = visit?.parent;
  return outer && "callee" in outer.node && outer.node.callee === visit.node
    ? (outer as Visit<NodeOf<"CallExpression">>)
    : undefined;
}

/** `b` of `a.b()`, `b()`, `new b()` or `(0, a.b)()`. */
export function calleeName(node: Node | null | undefined): string {
  if (!node || !("callee" in node)) return "";
  const callee = node.callee.type === "SequenceExpression" ? node.callee.expressions.at(-1) : node.callee;
  return nameOf(callee?.type === "MemberExpression" ? callee.property : callee);
}

/** The value of a string, of a template with nothing to fill, or of a sum of those. */
export function literalOf(node: Node | undefined): string | undefined {
  if (node?.type === "StringLiteral") return node.value;
  if (node?.type === "TemplateLiteral") return node.expressions.length ? undefined : node.quasis[0]?.value.cooked;
  if (node?.type !== "BinaryExpression" || node.operator !== "+") return undefined;
  const right = literalOf(node.right);
  const left = right === undefined ? undefined : literalOf(node.left);
  return left === undefined ? undefined : left + right;
}

export interface Span {
  readonly start: number;
  readonly end: number;
}

/** A span, with the lines from its statement's first to its own last. A draft tells which lines are left. */
export interface Site extends Span {
  readonly lines: readonly [first: number, last: number];
}

export function spanOf(node: Node): Span {
  // The end of a name lies after its type.
  const start = node.start ?? 0;
  return { start, end: node.type === "Identifier" && node.typeAnnotation ? start + node.name.length : (node.end ?? 0) };
}

export function siteOf({ node, statement }: Visit, part: Node = node): Site {
  return { ...spanOf(part), lines: [statement.loc?.start.line ?? 1, part.loc?.end.line ?? 1] };
}

export function textOf({ start, end }: Node, { text }: Syntax): string {
  return text.slice(start ?? 0, end ?? 0);
}
