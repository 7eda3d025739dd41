import { defineFunction, mapError } from "bunstrap";
import Type from "typebox";

const Line = Type.Object({
  sku: Type.String({ minLength: 2, pattern: "^\\w+$" }),
  count: Type.Integer({ minimum: 1 }),
});

export default defineFunction({
  input: Type.Object({ note: Type.Optional(Type.String({ minLength: 1 })), lines: Type.Array(Line) }),
  output: Type.Object({ total: Type.Number(), at: Type.String() }),
  init: (env) => ({ price: env.get("PRICE").asNumber().orElse(2.5) }),
  errors: [mapError(RangeError, () => ({ total: 0, at: "" }))],
  handle: ({ lines }, { app }) => ({
    total: lines.reduce<number>((sum, { count }) => sum + count * app.price, 0),
    at: new Date().toISOString(),
  }),
});
