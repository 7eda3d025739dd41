/** A value of unknown shape, as an object that may lack any field. `null` and `undefined` lack all. */
export function fieldsOf<Shape = Record<string, unknown>>(value: unknown): Partial<Shape> {
  return Object(value);
}
