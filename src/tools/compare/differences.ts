// Where two JSON values differ.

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
  const step = (key: string): string => (Array.isArray(left) ? `${path}[${key}]` : path ? `${path}.${key}` : key);
  const keys = new Set([left, right].flatMap((it) => Object.keys(it as object)));
  return [...keys].flatMap((key) => differences(Object(left)[key], Object(right)[key], step(key)));
}
