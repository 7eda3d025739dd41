// The places where a module's meaning depends on how it is loaded, and which the build may have to write anew.

import {
  callOf,
  declarationOf,
  isFunction,
  memberOf,
  nameOf,
  type Span,
  type Syntax,
  spanOf,
  textOf,
  type Visit,
} from "./syntax.js";

export interface Reference extends Span {
  readonly to:
    | "__dirname"
    | "__filename"
    | "require"
    | "import.meta"
    /** The real `module`, for anything but its exports. */
    | "module"
    /** The keyword of an `import()`. */
    | "import"
    /** A test of whether it is, or is not, the main module. */
    | "is main"
    | "is not main"
    /** A variable of its own that is named `module`. */
    | "own module"
    /** A constant that it assigns to. That throws when it runs, but Bun refuses the whole file. */
    | "constant";
  /** `b`, if it is the `a` of `a.b`. `()` if it is called. */
  readonly member?: string;
  /** As in `{ __dirname }`. */
  readonly isShorthand?: boolean;
}

export function referencesOf(syntax: Syntax): Reference[] {
  const at = (to: Reference["to"], visit: Visit): Reference => ({
    ...{ to, ...spanOf(visit.node), member: callOf(visit) ? "()" : memberOf(visit) },
    isShorthand: visit.parent?.node.type === "ObjectProperty" && visit.parent.node.shorthand,
  });
  const globals = (["__dirname", "__filename", "require"] as const).flatMap((name) =>
    syntax.usesOf(name).flatMap((use) => (declarationOf(name, use) ? [] : at(name, use))),
  );
  const metas = syntax.of("MetaProperty").filter(({ node }) => node.meta.name === "import");
  const mainTests = syntax.of("BinaryExpression").flatMap((visit) => {
    const { left, right, operator } = visit.node;
    const other = nameOf(left) === "module" ? right : nameOf(right) === "module" ? left : undefined;
    const isTest = other && /^[=!]==?$/.test(operator) && textOf(other, syntax) === "require.main";
    return isTest ? at(operator.startsWith("=") ? "is main" : "is not main", visit) : [];
  });
  const constants = syntax.of("AssignmentExpression", "UpdateExpression").flatMap((visit) => {
    const node = "left" in visit.node ? visit.node.left : visit.node.argument;
    const declared = node.type === "Identifier" ? declarationOf(node.name, visit)?.parent?.node : undefined;
    const isConstant =
      declared?.type === "ImportDeclaration" || (declared?.type === "VariableDeclaration" && declared.kind === "const");
    return isConstant ? at("constant", { ...visit, node, parent: visit }) : [];
  });
  return [
    ...globals,
    ...mainTests,
    ...constants,
    ...metas.map((use) => (memberOf(use) === "main" ? at("is main", use.parent ?? use) : at("import.meta", use))),
    ...syntax.of("Import").map((use) => at("import", use)),
    ...syntax.usesOf("module").flatMap((use) => {
      const declared = declarationOf("module", use);
      if (declared) return declared.scope.outer || isFunction(declared.node) ? [] : at("own module", use);
      return /^(parent|children|id|filename|paths?|require)$/.test(memberOf(use)) ? at("module", use) : [];
    }),
  ];
}
