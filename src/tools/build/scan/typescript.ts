// What `tsc` makes of a module, where Bun would make something else.

import type { Node } from "@babel/types";
import { type Edit, insertAt, replace } from "./edits.js";
import { type NodeOf, nameOf, type Span, type Syntax, spanOf, textOf } from "./syntax.js";

/** What a type is made of: `string`, `number`, `boolean`, `object`, another's name after `=`, or an import. */
export type TypePart = string | { readonly from: string; readonly name: string };

export interface TypeFacts {
  readonly hasDecorators: boolean;
  /** They make class fields plain assignments, as `tsc` does below ES2022. */
  readonly fieldEdits: readonly Edit[];
  /** The named types of decorated classes, of which `tsc` writes metadata. */
  readonly annotations: readonly (Span & { readonly name: string })[];
  /** By name. An export also stands under `export NAME`, and `export *` has the modules that it passes on. */
  readonly declared: Readonly<Record<string, readonly TypePart[]>>;
}

type Class = NodeOf<"ClassDeclaration" | "ClassExpression">;

export function typeFactsOf(syntax: Syntax): TypeFacts {
  const classes = syntax.of("ClassDeclaration", "ClassExpression").map(({ node }) => node);
  const decorated = classes.filter((it) => textOf(it, syntax).includes("@") || it.decorators?.length);
  return {
    hasDecorators: syntax.of("Decorator").length > 0,
    fieldEdits: classes.flatMap((it) => assignFields(it, syntax)),
    annotations: decorated
      .flatMap(({ body }) => body.body.flatMap(namedTypesOf))
      .map((it) => ({ ...spanOf(it), name: textOf(it.typeName, syntax) })),
    declared: declaredTypes(syntax),
  };
}

/** A field without a value is no field. One with a value is assigned, after the constructor's own properties. */
function assignFields({ body: { body: members }, superClass }: Class, syntax: Syntax): Edit[] {
  const creator = members.find(
    (it): it is NodeOf<"ClassMethod"> => it.type === "ClassMethod" && it.kind === "constructor",
  );
  const hasProperties = creator?.params.some(({ type }) => type === "TSParameterProperty");
  const superCall = creator?.body.body.find(
    (it) => it.type === "ExpressionStatement" && "callee" in it.expression && it.expression.callee.type === "Super",
  );
  const calls: string[] = [];
  const edits = members.flatMap((field): Edit[] => {
    if (field.type !== "ClassProperty" || field.declare || field.abstract) return [];
    const { key, value, computed, decorators } = field;
    if (computed) return [];
    // Bun makes no field of a decorated one. `declare` takes the place of `override`, with which it does not go.
    const declared = decorators?.length
      ? []
      : [replace({ start: field.start ?? 0, end: key.start ?? 0 }, field.static ? "declare static " : "declare ")];
    if (field.definite)
      declared.push(replace({ start: key.end ?? 0, end: syntax.text.indexOf("!", key.end ?? 0) + 1 }, ""));
    if (!value) return declared;
    if (field.static || !(superClass || hasProperties)) return [];
    const [name, assign] = [`#assign${key.start}`, `this[${JSON.stringify(nameOf(key) || textOf(key, syntax))}] =`];
    const equals = syntax.text.indexOf("=", field.typeAnnotation?.end ?? key.end ?? 0);
    const end = (field.end ?? 0) - Number(syntax.text[(field.end ?? 0) - 1] === ";");
    if (hasProperties) calls.push(`this.${name}();`);
    const [open, close] = hasProperties ? [`; ${name}() { ${assign}`, "}"] : [`; ${name} = void (${assign}`, ")"];
    return [...declared, replace({ start: equals, end: equals + 1 }, open), insertAt(end, close)];
  });
  return calls.length > 0
    ? [...edits, insertAt(superCall?.end ?? (creator?.body.start ?? 0) + 1, `;${calls.join("")}`)]
    : edits;
}

function namedTypesOf(node: Node | null | undefined): NodeOf<"TSTypeReference">[] {
  if (!node) return [];
  if (node.type === "TSTypeReference") return node.typeParameters ? [] : [node];
  if (node.type === "TSUnionType") return node.types.flatMap(namedTypesOf);
  if (node.type === "TSParameterProperty") return namedTypesOf(node.parameter);
  if (node.type === "AssignmentPattern") return namedTypesOf(node.left);
  if (node.type === "ClassMethod") return [...node.params, node.returnType].flatMap(namedTypesOf);
  return "typeAnnotation" in node && node.type !== "TSTypeOperator" ? namedTypesOf(node.typeAnnotation) : [];
}

function declaredTypes(syntax: Syntax): Record<string, TypePart[]> {
  const declared = new Map<string, TypePart[]>();
  const add = (name: string, ...parts: TypePart[]): unknown =>
    declared.set(name, [...(declared.get(name) ?? []), ...parts]);
  for (const statement of syntax.program.body) {
    const from = "source" in statement ? statement.source?.value : undefined;
    if (statement.type === "ExportAllDeclaration") add("export *", { from: from ?? "", name: "*" });
    for (const it of ("specifiers" in statement && statement.specifiers) || []) {
      const name =
        "imported" in it
          ? nameOf(it.imported)
          : it.type === "ExportSpecifier"
            ? it.local.name
            : it.type.includes("Default")
              ? "default"
              : "*";
      add(
        "exported" in it ? `export ${nameOf(it.exported)}` : it.local.name,
        from === undefined ? `=${name}` : { from, name },
      );
    }
    const node = statement.type === "ExportNamedDeclaration" ? statement.declaration : statement;
    if (node?.type === "VariableDeclaration")
      for (const { id, init } of node.declarations)
        add(`typeof ${nameOf(id)}`, ...partsOf(("typeAnnotation" in id && id.typeAnnotation) || init, syntax));
    if (node?.type !== "TSEnumDeclaration" && node?.type !== "TSTypeAliasDeclaration") continue;
    const values = "members" in node ? node.members.map(({ initializer }) => initializer) : [];
    const ofEnum = values.map((value) =>
      value?.type === "StringLiteral" || value?.type === "TemplateLiteral" ? "string" : "number",
    );
    add(node.id.name, ...("members" in node ? ofEnum : partsOf(node.typeAnnotation, syntax, false)));
    if (node !== statement) add(`export ${node.id.name}`, `=${node.id.name}`);
  }
  return Object.fromEntries(declared);
}

/** Of an object or a list of constants, those of its values, for types such as `(typeof Role)[keyof typeof Role]`. */
function partsOf(node: Node | null | undefined, syntax: Syntax, isConstant = true): string[] {
  const inner = (...nodes: (Node | null | undefined)[]): string[] => nodes.flatMap((it) => partsOf(it, syntax, false));
  const primitive = /^(?:TS)?(String|Template|Num|Boolean)(?:eric|ber)?(?:Literal|Keyword)/.exec(node?.type ?? "")?.[1];
  if (primitive) return [primitive === "Num" ? "number" : primitive === "Boolean" ? "boolean" : "string"];
  switch (node?.type) {
    case "TSTypeAnnotation":
    case "TSParenthesizedType":
      return partsOf(node.typeAnnotation, syntax, isConstant);
    case "TSAsExpression":
      return partsOf(node.expression, syntax, isConstant);
    case "TSLiteralType":
      return inner(node.literal);
    case "TSUnionType":
      return inner(...node.types);
    case "TSTypeReference":
      return [`=${textOf(node.typeName, syntax)}`];
    case "TSIndexedAccessType":
      return [`=${textOf(node.objectType, syntax).replace(/[()]/g, "")}`];
    case "ObjectExpression":
      return isConstant ? inner(...node.properties.map((it) => ("value" in it ? it.value : it))) : ["object"];
    case "ArrayExpression":
      return isConstant ? inner(...node.elements) : ["object"];
    case "TSTypeLiteral":
      return isConstant ? inner(...node.members.map((it) => it.typeAnnotation)) : ["object"];
    default:
      return ["object"];
  }
}
