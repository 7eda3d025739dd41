import { describe, expect, setDefaultTimeout, test } from "bun:test";
import { defineFunction, ValidationError } from "bunstrap";
import { invoke } from "bunstrap/testing";
import Type from "typebox";
import { z } from "zod";
import { HANG_MS } from "../support/tools.js";

setDefaultTimeout(HANG_MS);

const echo = (input) => defineFunction({ input, handle: (value) => value });
const failure = (fn, event) =>
  invoke(fn, event).then(
    () => null,
    (error) => error,
  );
const When = Type.Codec(Type.String({ format: "date-time" }))
  .Decode((text) => new Date(text))
  .Encode((date) => date.toISOString());

describe.each([
  [
    "TypeBox",
    Type.Object({
      mail: Type.String({ format: "email" }),
      tags: Type.Array(Type.Integer()),
      size: Type.Number({ default: 10 }),
    }),
  ],
  [
    "JSON Schema",
    {
      type: "object",
      required: ["mail", "tags"],
      properties: {
        mail: { type: "string", format: "email" },
        tags: { type: "array", items: { type: "integer" } },
        size: { type: "number", default: 10 },
      },
    },
  ],
  ["Zod", z.object({ mail: z.email(), tags: z.array(z.int()), size: z.number().default(10) })],
])("%s", (_, schema) => {
  const fn = echo(schema);

  test("fills in defaults", async () => {
    expect(await invoke(fn, { mail: "a@example.com", tags: [1] })).toEqual({
      mail: "a@example.com",
      tags: [1],
      size: 10,
    });
  });

  test("lists every path and reason, coerces nothing, and shows no value", async () => {
    const call = invoke(fn, { mail: "hunter2", tags: [1, "7654321"] });
    const error = await call.catch((thrown) => thrown);
    expect(error).toBeInstanceOf(ValidationError);
    expect(error.issues.map(({ path }) => path)).toEqual(["/mail", "/tags/1"]);
    expect(error.message + call.logs.join()).not.toMatch(/hunter2|7654321/);
    expect((await failure(fn, {})).issues.map(({ path }) => path)).toEqual(["/mail", "/tags"]);
  });

  test("bounds the list", async () => {
    const error = await failure(fn, { mail: "a@example.com", tags: Array(50_000).fill("x") });
    expect(error.issues).toHaveLength(20);
    expect(error.message).toEndWith("and more");
  });

  test("checks the output", async () => {
    expect(await failure(defineFunction({ output: schema, handle: () => ({ tags: [] }) }), {})).toMatchObject({
      name: "ValidationError",
      source: "output",
    });
  });
});

test("codecs decode the input and encode the output, leaving the handler's value alone", async () => {
  const kept = { at: new Date(0) };
  const shape = Type.Object({ at: When });
  const fn = defineFunction({
    input: shape,
    output: shape,
    handle: ({ at }) => (at.getUTCFullYear() === 2030 ? kept : null),
  });
  expect(await invoke(fn, { at: "2030-01-01T00:00:00Z" })).toEqual({ at: "1970-01-01T00:00:00.000Z" });
  expect(kept.at).toBeInstanceOf(Date);
  expect((await failure(fn, { at: "soon" })).issues).toEqual([
    { path: "/at", reason: 'must match format "date-time"' },
  ]);
});

test("a codec's error does not show the value", async () => {
  const error = await failure(echo(Type.Decode(Type.String(), (text) => JSON.parse(text))), "hunter2");
  expect(error.message).toBe("Invalid input: the input could not be decoded: a codec threw SyntaxError");
});

test("defaults reach into arrays, references, records and unions, and are never shared", async () => {
  const item = { type: "object", properties: { n: { default: 1 } } };
  const referring = echo({ $defs: { item }, type: "array", items: { $ref: "#/$defs/item" } });
  expect(await invoke(referring, [{}, { n: 2 }])).toEqual([{ n: 1 }, { n: 2 }]);
  const shape = (kind, size) => Type.Object({ kind: Type.Literal(kind), size: Type.Number({ default: size }) });
  const union = echo(Type.Record(Type.String(), Type.Union([shape("a", 1), shape("b", 2)])));
  expect(await invoke(union, { x: { kind: "b" } })).toEqual({ x: { kind: "b", size: 2 } });
  const mutating = defineFunction({
    input: Type.Object({ list: Type.Array(Type.Number(), { default: [] }) }),
    handle: ({ list }) => list.push(1),
  });
  expect([await invoke(mutating, {}), await invoke(mutating, {})]).toEqual([1, 1]);
});

test("an async Standard Schema works, and a value that it quotes is removed", async () => {
  const validate = async (value) => ({
    issues: [{ path: [{ key: "pin" }], message: `must be a number (was "${value.pin}")` }],
  });
  expect((await failure(echo({ "~standard": { version: 1, vendor: "test", validate } }), { pin: "x1" })).message).toBe(
    "Invalid input: /pin must be a number (was …)",
  );
});

test("an extra property is named", async () => {
  expect((await failure(echo(Type.Object({}, { additionalProperties: false })), { extra: 1 })).issues).toEqual([
    { path: "/extra", reason: "is not allowed" },
  ]);
});

test("empty, marked, malformed and very deep JSON", async () => {
  const fn = echo(undefined);
  const bytes = (text, encoding) => Buffer.from(text, encoding);
  expect(await invoke(fn, bytes(""))).toEqual({});
  expect(await invoke(fn, bytes('\ufeff{"a":1}'))).toEqual({ a: 1 });
  expect((await failure(fn, bytes("{hunter2"))).message).toBe("Invalid input: the input must be valid JSON");
  expect((await failure(fn, bytes('"\xff"', "latin1"))).message).toContain("must be valid UTF-8");

  const deep = bytes("[".repeat(500_000) + "]".repeat(500_000));
  expect((await failure(fn, deep)).name).toBe("Runtime.JSONStringifyError");
  const nested = z.lazy(() => z.array(nested));
  for (const schema of [Type.Cyclic({ List: Type.Array(Type.Ref("List")) }, "List"), nested]) {
    expect(await invoke(echo(schema), [[[]]])).toEqual([[[]]]);
    expect((await failure(echo(schema), deep)).message).toContain("nested too deeply");
  }
});

test.each([
  [{ name: Type.String() }, "is not a schema"],
  [{ type: Type.String() }, "unknown type"],
  ["string", "is not a schema"],
  [{ type: "object", properties: { a: { type: "strnig" } } }, 'at /properties/a has the unknown type "strnig"'],
  [{ type: "object", properties: { a: "string" } }, "at /properties/a is not a schema"],
  [Type.String({ format: "e-mail" }), 'unknown format "e-mail"'],
  [Type.String({ pattern: "(" }), "does not compile"],
  [{ type: "string", minLength: "1" }, "needs a number for minLength"],
  [{ $ref: "#/$defs/missing" }, "does not define"],
])("a bad schema fails init (%#)", async (schema, message) => {
  expect(await failure(echo(schema), {})).toMatchObject({
    name: "DefinitionError",
    message: expect.stringContaining(message),
  });
});
