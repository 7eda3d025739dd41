// Loading TypeBox's compiler takes a quarter of a small function's start. For the commonest
// keywords, this can say without it that a value is surely valid. TypeBox judges all other values.

import { isNode, type SchemaNode } from "./inspect-schema.js";

type Check = (value: unknown) => boolean;

const TYPES: Readonly<Record<string, Check>> = {
  object: isNode,
  array: Array.isArray,
  string: (value) => typeof value === "string",
  number: Number.isFinite,
  integer: Number.isInteger,
  boolean: (value) => typeof value === "boolean",
  null: (value) => value === null,
};

const NOTES = ["~kind", "~optional", "~readonly", "title", "description", "default", "examples", "$schema"];

/** TypeBox counts graphemes. In such text, each character is one. */
const PLAIN_TEXT = /^[ -~]*$/;

const atLeast = (limit: number, value: unknown): boolean =>
  typeof value === "string" && value.length >= limit && (limit <= 1 || PLAIN_TEXT.test(value));

const LIMITS: Readonly<Record<string, (limit: number, value: unknown) => boolean>> = {
  minimum: (limit, value) => typeof value === "number" && value >= limit,
  maximum: (limit, value) => typeof value === "number" && value <= limit,
  minLength: atLeast,
  maxLength: (limit, value) => typeof value === "string" && value.length <= limit,
  minItems: (limit, value) => Array.isArray(value) && value.length >= limit,
  maxItems: (limit, value) => Array.isArray(value) && value.length <= limit,
};

/** Undefined for a schema with any other keyword, or one that contains itself. */
export function quickCheck(schema: unknown, outer: readonly unknown[] = []): Check | undefined {
  if (!isNode(schema) || outer.includes(schema) || Object.getPrototypeOf(schema) !== Object.prototype) return undefined;
  const inner = (child: unknown): Check | undefined => quickCheck(child, [...outer, schema]);
  const keywords = Object.getOwnPropertyNames(schema).filter((key) => !NOTES.includes(key));
  const checks = keywords.map((keyword) => checkOf(keyword, schema, inner));
  return checks.every(isCheck) ? (value): boolean => checks.every((check) => check(value)) : undefined;
}

const isCheck = (check: Check | undefined): check is Check => check !== undefined;

function checkOf(keyword: string, schema: SchemaNode, inner: (child: unknown) => Check | undefined): Check | undefined {
  const given = schema[keyword];
  const limit = Object.hasOwn(LIMITS, keyword) && LIMITS[keyword];
  if (limit) return typeof given === "number" ? (value): boolean => limit(given, value) : undefined;
  switch (keyword) {
    case "type":
      return typeof given === "string" ? TYPES[given] : undefined;
    case "const":
    case "enum": {
      const allowed = keyword === "const" ? [given] : (given as unknown[]);
      return (value) => allowed.some((item) => item === value);
    }
    case "required":
      return (value) => isNode(value) && (given as string[]).every((key) => Object.hasOwn(value, key));
    case "additionalProperties": {
      const known = Object.keys(schema.properties ?? {});
      if (given !== false) return undefined;
      return (value) => isNode(value) && Object.getOwnPropertyNames(value).every((key) => known.includes(key));
    }
    case "properties": {
      const keys = Object.keys(given as SchemaNode);
      const checks = Object.values(given as SchemaNode).map(inner);
      if (!checks.every(isCheck) || keys.some((key) => key in Object.prototype || key === "prototype"))
        return undefined;
      return (value) => isNode(value) && keys.every((key, index) => !(key in value) || checks[index]?.(value[key]));
    }
    case "items": {
      const check = inner(given);
      return check && ((value): boolean => Array.isArray(value) && value.findIndex((item) => !check(item)) < 0);
    }
    case "anyOf": {
      const checks = (given as unknown[]).map(inner);
      return checks.every(isCheck) ? (value): boolean => checks.some((check) => check(value)) : undefined;
    }
    default:
      return undefined;
  }
}
