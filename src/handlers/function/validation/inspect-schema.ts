// JSON Schema ignores what it does not understand, so a mistake in a schema would let anything in.

import { fieldsOf } from "../../../runtime/fields.js";
import { definitionError } from "../options.js";
import type { Side } from "./validation-error.js";

export type SchemaNode = Readonly<Record<string, unknown>>;

export interface SchemaFacts {
  readonly hasDefaults: boolean;
  readonly hasCodecs: boolean;
}

const words = (text: string): string[] => text.split(" ");
const TYPES = words("object array string number integer boolean null bigint undefined void");
const SCHEMAS = words(
  "items additionalItems additionalProperties contains not if then else propertyNames unevaluatedItems unevaluatedProperties",
);
const SCHEMA_LISTS = words("allOf anyOf oneOf prefixItems");
const SCHEMA_MAPS = words("properties patternProperties dependentSchemas $defs definitions");
const NUMBERS = words(
  "minimum maximum exclusiveMinimum exclusiveMaximum multipleOf minLength maxLength minItems maxItems minProperties maxProperties",
);
const OTHERS = words("type const enum required pattern format uniqueItems $ref $schema $id title description default");
/** OpenAPI's formats, which describe a value and check nothing. */
const ANNOTATIONS = words("int32 int64 float double byte binary password");

export function isNode(value: unknown): value is SchemaNode {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

export async function inspectSchema(root: unknown, side: Side): Promise<SchemaFacts> {
  const fail = (path: string, problem: string): never => {
    throw definitionError(`The ${side} schema${path && ` at ${path}`} ${problem}`);
  };
  if (!isNode(root) || !looksLikeSchema(root)) {
    return fail(
      "",
      "is not a schema. Pass a TypeBox type such as Type.Object({ … }), JSON Schema, or a Standard Schema",
    );
  }
  const nodes = allNodes(root, fail);
  for (const [node, path] of nodes) {
    const problem =
      problemWith(node) ?? (node.format === undefined ? undefined : await formatProblem(String(node.format)));
    if (problem) fail(path, problem);
    if (typeof node.$ref === "string" && !resolveRef(root, node.$ref))
      fail(path, `refers to "${node.$ref}", which it does not define`);
  }
  const has = (key: string): boolean => [...nodes.keys()].some((node) => key in node);
  return { hasDefaults: has("default"), hasCodecs: has("~codec") };
}

export function resolveRef(root: SchemaNode, ref: string): SchemaNode | undefined {
  const [id = "", fragment = ""] = ref.split("#");
  const find = (matches: (node: SchemaNode) => boolean): SchemaNode | undefined =>
    [...allNodes(root, () => {}).keys()].find(matches);
  if (fragment && !fragment.startsWith("/"))
    return find((node) => node.$anchor === fragment || node.$dynamicAnchor === fragment || node.$id === ref);
  const base = id ? find((node) => node.$id === id || String(node.$id).endsWith(`/${id}`)) : root;
  const keys = decodeURIComponent(fragment).split("/").slice(1);
  const target = keys.reduce(
    (node: unknown, key) => fieldsOf(node)[key.replaceAll("~1", "/").replaceAll("~0", "~")],
    base,
  );
  return typeof target === "boolean" ? {} : (target as SchemaNode | undefined);
}

function looksLikeSchema(node: SchemaNode): boolean {
  const keys = Object.keys(node);
  const isKeyword = (key: string): boolean =>
    [SCHEMAS, SCHEMA_LISTS, SCHEMA_MAPS, NUMBERS, OTHERS].some((list) => list.includes(key));
  return "~kind" in node || keys.length === 0 || keys.some(isKeyword);
}

function allNodes(root: SchemaNode, fail: (path: string, problem: string) => void): Map<SchemaNode, string> {
  const nodes = new Map([[root, ""]]);
  const add = (child: unknown, path: string): void => {
    if (isNode(child)) nodes.set(child, nodes.get(child) ?? path);
    else if (typeof child !== "boolean") fail(path, "is not a schema");
  };
  // A Map's iterator visits what is added on the way.
  for (const [node, path] of nodes) {
    for (const [key, value] of Object.entries(node)) {
      if (value === undefined) continue;
      if (SCHEMA_LISTS.includes(key) || SCHEMA_MAPS.includes(key) || (key === "items" && Array.isArray(value))) {
        if (SCHEMA_MAPS.includes(key) ? !isNode(value) : !Array.isArray(value))
          fail(`${path}/${key}`, "does not hold schemas");
        for (const [name, child] of Object.entries(fieldsOf(value))) add(child, `${path}/${key}/${name}`);
      } else if (SCHEMAS.includes(key)) {
        add(value, `${path}/${key}`);
      }
    }
  }
  return nodes;
}

async function formatProblem(format: string): Promise<string | undefined> {
  if (ANNOTATIONS.includes(format) || (await import("./compiler.js")).hasFormat(format)) return undefined;
  return `has the unknown format "${format}". Register it with Format.Set from "typebox/format"`;
}

function problemWith(node: SchemaNode): string | undefined {
  const { type = [] } = node;
  if (![type].flat().every((name) => TYPES.includes(name as string)))
    return `has the unknown type ${JSON.stringify(type)}`;
  const notNumber = NUMBERS.find((key) => !["undefined", "number", "bigint"].includes(typeof node[key]));
  if (notNumber) return `needs a number for ${notNumber}`;
  const notArray = ["required", "enum"].find((key) => node[key] !== undefined && !Array.isArray(node[key]));
  return notArray && `needs an array for ${notArray}`;
}
