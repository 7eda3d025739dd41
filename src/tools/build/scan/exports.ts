// The names that a module exports.

import { createRequire } from "node:module";
import type { Node } from "@babel/types";
import { attempt } from "../../../runtime/errors.js";
import { declarationOf, isFunction, nameOf, namesIn, type Syntax, type Visit } from "./syntax.js";

export function exportsOf(syntax: Syntax): string[] {
  return [...new Set(exportedValues(syntax).map(([name]) => name))];
}

export function passedOnBy(syntax: Syntax): [name: string, specifier: string, original: string][] {
  return syntax.of("ExportSpecifier").flatMap((visit) => {
    const { local, exported } = visit.node;
    const isDirect = visit.parent?.node.type === "ExportNamedDeclaration" && visit.parent.node.source;
    const { node, parent } = (isDirect ? visit : declarationOf(local.name, visit)) ?? visit;
    const original =
      node.type === "ImportSpecifier"
        ? nameOf(node.imported)
        : node.type === "ImportDefaultSpecifier"
          ? "default"
          : nameOf(local);
    const source = parent && "source" in parent.node && node.type !== "ImportNamespaceSpecifier" && parent.node.source;
    return source ? [[nameOf(exported), nameOf(source), original]] : [];
  });
}

/** Called as methods of a namespace, these need the namespace, which a bundle does without. */
export function exportsUsingThis(syntax: Syntax): string[] {
  const owners = functionsUsingThis(syntax);
  const initOf = (node: Node | undefined): Node | null | undefined =>
    node?.type === "VariableDeclarator" ? node.init : node;
  return exportedValues(syntax).flatMap(([name, node]) => (owners.has(initOf(node)) ? name : []));
}

export function functionsUsingThis(syntax: Syntax): ReadonlySet<Node | null | undefined> {
  const bindsThis = (node: Node): boolean =>
    node.type === "ClassBody" || (isFunction(node) && node.type !== "ArrowFunctionExpression");
  const ownerOf = (visit: Visit | undefined): Node[] =>
    !visit ? [] : bindsThis(visit.node) ? [visit.node] : ownerOf(visit.parent);
  return new Set(syntax.of("ThisExpression").flatMap(ownerOf));
}

/** Each name, with what declares it if that is in this module. */
function exportedValues(syntax: Syntax): [name: string, declaration: Node | undefined][] {
  const statements = syntax
    .of("ExportNamedDeclaration", "ExportDefaultDeclaration")
    .filter(({ parent }) => !parent?.parent);
  return statements.flatMap((visit) => {
    const { node } = visit;
    // A name that no variable has is a type's.
    const variable = (name: string, local: string): [string, Node][] => {
      const declared = declarationOf(local, visit)?.node;
      return declared ? [[name, declared]] : [];
    };
    const { declaration } = node;
    if (node.type === "ExportDefaultDeclaration") {
      const isType = /^TS(Interface|Declare)/.test(node.declaration.type);
      const [local] = variable("default", nameOf(node.declaration));
      return isType ? [] : [local ?? ["default", node.declaration]];
    }
    const ids =
      declaration?.type === "VariableDeclaration"
        ? declaration.declarations.map(({ id }) => id)
        : [declaration && "id" in declaration ? declaration.id : undefined];
    const listed = node.specifiers.flatMap((it): [string, Node | undefined][] => {
      if ("exportKind" in it && it.exportKind === "type") return [];
      return node.source || it.type !== "ExportSpecifier"
        ? [[nameOf(it.exported), undefined]]
        : variable(nameOf(it.exported), it.local.name);
    });
    return [...ids.flatMap(namesIn).flatMap((name) => variable(name, name)), ...listed];
  });
}

/** By the lexer that Node uses. */
export function commonJsExports(text: string): { exports: string[]; reexports: string[] } {
  const lexer = createRequire(import.meta.url)("cjs-module-lexer") as typeof import("cjs-module-lexer");
  return attempt(() => lexer.parse(text), { exports: [], reexports: [] });
}
