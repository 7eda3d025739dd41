// When two modules each have a class `Table`, the bundler calls one `Table2`, even with `keepNames`.
// Programs go by such names: error types, entities, providers. These edits give them back.

import { remembered } from "../remembered.js";
import { type Edit, insertAt, replace } from "./edits.js";
import { functionsUsingThis } from "./exports.js";
import { declarationOf, nameOf, type Site, type Syntax, siteOf, spanOf, textOf, type Visit } from "./syntax.js";

/** A class, or a function that is used as one. The span is a class's body, or a whole function. */
export interface Named extends Site {
  readonly name: string;
  readonly form: "class" | "declaration" | "expression";
  /** Whether the bundler may rename it even in a module that is compiled alone. */
  readonly isContested: boolean;
}

export function namedClasses(syntax: Syntax): Named[] {
  const isContested = remembered(
    (name) => name === "default" || new Set(syntax.usesOf(name).map((use) => declarationOf(name, use))).size > 1,
  );
  const named = (visit: Visit): Pick<Named, "name" | "isContested"> => ({
    name: givenName(visit),
    isContested: isContested(givenName(visit)),
  });
  const classes = syntax
    .of("ClassDeclaration", "ClassExpression")
    .map((visit): Named => ({ ...siteOf(visit, visit.node.body), ...named(visit), form: "class" }));
  const usingThis = functionsUsingThis(syntax);
  const functions = syntax.of("FunctionDeclaration", "FunctionExpression").flatMap((visit): Named[] => {
    const form = visit.node.type === "FunctionExpression" ? "expression" : "declaration";
    return usingThis.has(visit.node) && /^[A-Z_$]/.test(givenName(visit))
      ? [{ ...siteOf(visit), ...named(visit), form }]
      : [];
  });
  return [...classes, ...functions].filter(({ name }) => name);
}

function givenName({ node, parent }: Visit): string {
  const outer = parent?.node;
  if ("id" in node && node.id) return nameOf(node.id);
  if (outer?.type === "ExportDefaultDeclaration") return "default";
  return nameOf(
    outer?.type === "VariableDeclarator" ? outer.id : outer?.type === "AssignmentExpression" ? outer.left : undefined,
  );
}

/** A module may have an `Object` of its own. */
const DEFINE = "({}).constructor.defineProperty";

export function restoreName({ name, form, start, end }: Named): Edit[] {
  const value = `"name", { value: "${name}" }`;
  // First in the class, so that static fields and decorators see the name. A static method `name` stays.
  if (form === "class")
    return [insertAt(start + 1, `static{if (typeof this.name === "string") ${DEFINE}(this, ${value});}`)];
  if (form === "declaration") return [insertAt(end, `;${DEFINE}(${name}, ${value});`)];
  return [insertAt(start, `(${DEFINE}(`), insertAt(end, `, ${value}))`)];
}

/** The bundler names the default export of an index file after its folder, which may be the builder's checkout. */
export function defaultNameEdits(syntax: Syntax): Edit[] {
  return syntax.of("ExportDefaultDeclaration").flatMap((visit) => {
    const { start, end } = spanOf(visit.node);
    const { declaration } = visit.node;
    const [keywords] = /^export\s+default\b/.exec(textOf(visit.node, syntax)) ?? [];
    // A function is hoisted, a class may have decorators, and a type has no value. So none can become a constant.
    const isType = declaration.type === "Identifier" && !declarationOf(declaration.name, visit);
    if (declaration.type === "FunctionDeclaration" && !declaration.id) {
      const [head = ""] = /^(async\s+)?function(\s*\*)?/.exec(textOf(declaration, syntax)) ?? [];
      return [insertAt((declaration.start ?? 0) + head.length, " index_default")];
    }
    if (!keywords || isType || /Declar/.test(declaration.type)) return [];
    return [
      replace({ start, end: start + keywords.length }, "const index_default ="),
      insertAt(end, "; export { index_default as default };"),
    ];
  });
}
