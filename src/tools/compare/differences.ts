// Where two JSON values differ.

import { fieldsOf } from "../../runtime/fields.js";

export interface Difference {
  /** Such as `body.items[0].id`. Empty for the values themselves. */
  readonly path: string;
  /** As JSON, or `nothing`. */
  readonly left: string;
  readonly right: string;
}

export function differences(left: unknown, right: unknown, path = ""): Difference[] {
  if (Bun.deepEquals(left, right)) return [];
  const areAlike =
    [left, right].every((it) => typeof it === "object" && it) && Array.isArray(left) === Array.isArray(right);
  if (!areAlike) return [{ path, left: JSON.stringify(left) ?? "nothing", right: JSON.stringify(right) ?? "nothing" }];
  const keys = new Set([left, right].flatMap((it) => Object.keys(it as object)));
  return [...keys].flatMap((key) => differences(fieldsOf(left)[key], fieldsOf(right)[key], stepInto(left, path, key)));
}

export function stepInto(parent: unknown, path: string, key: string): string {
  if (Array.isArray(parent)) return `${path}[${key}]`;
  return path ? `${path}.${key}` : key;
}
