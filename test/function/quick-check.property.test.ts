import { expect, test } from "bun:test";
import fc from "fast-check";
import Type from "typebox";
import { Build } from "typebox/schema";
import { quickCheck } from "../../src/handlers/function/validation/quick-check.js";
import { property } from "../support/tools.js";

const key = fc.constantFrom("a", "b", "toString", "constructor", "__proto__", "length");
const leaf = fc.constantFrom(
  null,
  true,
  0,
  1,
  2.5,
  -1,
  Number.NaN,
  undefined,
  "",
  "a",
  "ab",
  "e\u0301",
  "👍",
  "\r\n",
  "abc",
);

const { schema, value } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 2 },
    leaf,
    fc.array(tie("value"), { maxLength: 2 }),
    fc.dictionary(key, tie("value"), { maxKeys: 2 }),
  ),
  schema: fc
    .array(
      fc.oneof(
        { maxDepth: 2, depthIdentifier: "schema" },
        fc.tuple(
          fc.constant("type"),
          fc.constantFrom("object", "array", "string", "number", "integer", "boolean", "null"),
        ),
        fc.tuple(fc.constantFrom("minimum", "maximum", "minLength", "maxLength", "minItems", "maxItems"), fc.nat(2)),
        fc.tuple(
          fc.constant("const"),
          leaf.filter((it) => it !== undefined && !Number.isNaN(it)),
        ),
        fc.tuple(fc.constant("enum"), fc.constant(["a", 1, null])),
        fc.tuple(fc.constant("required"), fc.uniqueArray(key, { maxLength: 2 })),
        fc.constant(["additionalProperties", false]),
        fc.tuple(fc.constant("items"), tie("schema")),
        fc.tuple(fc.constant("anyOf"), fc.array(tie("schema"), { minLength: 1, maxLength: 2 })),
        fc.tuple(fc.constant("properties"), fc.dictionary(key, tie("schema"), { maxKeys: 2 })),
      ),
      { maxLength: 3 },
    )
    .map(Object.fromEntries),
}));

test("the quick check accepts nothing that TypeBox refuses", () => {
  let accepted = 0;
  fc.assert(
    fc.property(schema, fc.array(value, { minLength: 20, maxLength: 20 }), (it, values) => {
      const [quick, full] = [quickCheck(it), Build(it).Evaluate()];
      const sure = values.filter((item) => quick?.(item));
      accepted += sure.length;
      expect(sure.filter((item) => !full.Check(item))).toEqual([]);
    }),
    property(1500),
  );
  expect(accepted).toBeGreaterThan(1000);
});

test("it takes an everyday TypeBox type, and leaves refinements and patterns to TypeBox", () => {
  const Order = Type.Object({
    id: Type.String({ minLength: 1 }),
    tags: Type.Optional(Type.Array(Type.Union([Type.Literal("a"), Type.Null()]))),
  });
  expect(quickCheck(Order)({ id: "é", tags: ["a", null] })).toBeTrue();
  expect([Type.Refine(Type.Number(), () => false), Type.String({ pattern: "a" })].map((it) => quickCheck(it))).toEqual([
    undefined,
    undefined,
  ]);
});
