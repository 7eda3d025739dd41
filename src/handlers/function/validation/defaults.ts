// Fills in a schema's defaults. TypeBox's own function skips plain JSON Schema.

import { Build } from "typebox/schema";
import { isNode, resolveRef, type SchemaNode } from "./inspect-schema.js";

/** The function changes its argument, which is fresh from the deserializer. */
export function defaultsFiller(root: SchemaNode): (value: unknown) => unknown {
  const target = memoize((ref: string) => resolveRef(root, ref));
  const checker = memoize((branch: SchemaNode) =>
    Build({ $defs: root.$defs, definitions: root.definitions, ...branch }).Evaluate(),
  );

  function fill(schema: unknown, given: unknown): unknown {
    if (!isNode(schema)) return given;
    let value = given === undefined ? defaultOf(schema) : given;
    if (typeof schema.$ref === "string") value = fill(target(schema.$ref), value);
    for (const part of (schema.allOf ?? []) as unknown[]) value = fill(part, value);
    if (typeof value !== "object" || value === null) return value;
    if (Array.isArray(value)) fillItems(schema, value);
    else fillProperties(schema, value as Record<string, unknown>);
    return fillUnion((schema.anyOf ?? schema.oneOf ?? []) as unknown[], value);
  }

  function fillItems({ items, prefixItems }: SchemaNode, array: unknown[]): void {
    const tuple = (prefixItems ?? (Array.isArray(items) ? items : [])) as unknown[];
    for (const [index, item] of array.entries()) array[index] = fill(tuple[index] ?? items, item);
  }

  function fillProperties(schema: SchemaNode, object: Record<string, unknown>): void {
    const properties = (schema.properties ?? {}) as SchemaNode;
    for (const [key, property] of Object.entries(properties)) {
      const filled = fill(property, Object.hasOwn(object, key) ? object[key] : undefined);
      if (filled !== undefined) object[key] = filled;
    }
    if (!schema.patternProperties && !isNode(schema.additionalProperties)) return;
    const patterns = Object.entries(schema.patternProperties ?? {});
    for (const key of Object.keys(object).filter((key) => !Object.hasOwn(properties, key))) {
      const matching = patterns.find(([pattern]) => new RegExp(pattern, "u").test(key));
      object[key] = fill(matching?.[1] ?? schema.additionalProperties, object[key]);
    }
  }

  /** The defaults of the first branch that then fits. */
  function fillUnion(branches: readonly unknown[], value: unknown): unknown {
    for (const branch of branches.filter(isNode)) {
      const filled = fill(branch, structuredClone(value));
      if (checker(branch).Check(filled)) return filled;
    }
    return value;
  }

  return (value) => fill(root, value);
}

function defaultOf(schema: SchemaNode): unknown {
  // A copy, or one invocation's changes would become the next one's default.
  return typeof schema.default === "function" ? schema.default() : structuredClone(schema.default);
}

function memoize<K, V>(compute: (key: K) => V): (key: K) => V {
  const known = new Map<K, V>();
  return (key) => {
    if (!known.has(key)) known.set(key, compute(key));
    return known.get(key) as V;
  };
}
