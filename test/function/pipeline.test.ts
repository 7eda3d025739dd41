import { describe, expect, setDefaultTimeout, test } from "bun:test";
import {
  defineConsumer,
  defineFunction,
  defineRawConsumer,
  defineRawFunction,
  mapError,
  ValidationError,
} from "bunstrap";
import { invoke } from "bunstrap/testing";
import { HANG_MS } from "../support/tools.js";

setDefaultTimeout(HANG_MS);

const text = (bytes) => new TextDecoder().decode(bytes);
const append = (suffix) => (value) => `${typeof value === "string" ? value : text(value)}${suffix}`;
const later = (hook) => async (value) => hook(await value);
const raise = (error) => () => {
  throw error;
};
const plainText = { deserialize: append(" parse"), serialize: append(" print") };

class Refused extends Error {}
class Banned extends Refused {}
class BannedForLife extends Banned {}

describe("hooks", () => {
  test("run in registration order, sets first, sync or async", async () => {
    const fn = defineFunction({
      use: [
        {
          interceptors: { request: [append(" a")], response: [append(" h")] },
          filters: { request: [append(" c")], response: [append(" f")] },
        },
      ],
      interceptors: { request: [later(append(" b"))], response: [later(append(" i"))] },
      filters: { request: [later(append(" d"))], response: [later(append(" g"))] },
      serializer: plainText,
      handle: append(" e"),
    });
    expect(text(await invoke(fn, "start"))).toBe("start a b parse c d e f g print h i");
  });

  test("of a response see the context and the request", async () => {
    const fn = defineFunction({
      init: () => "app",
      filters: { request: [(n) => n + 1], response: [(value, context, request) => [value, context.app, request]] },
      interceptors: { response: [(bytes, _, request) => `[${text(bytes)},${text(request)}]`] },
      handle: (n) => n * 10,
    });
    expect(await invoke(fn, 1)).toEqual([[20, "app", 2], 1]);
  });

  test("a serializer may replace one half, and a definition's own outranks a set's", async () => {
    const fn = defineFunction({
      use: [{ serializer: plainText }],
      serializer: { deserialize: (bytes) => text(bytes).split(",") },
      handle: (list) => list,
    });
    expect(await invoke(fn, "a,b")).toEqual(["a", "b"]);
  });

  test("consumers answer nothing, and skip a set's response hooks", async () => {
    const seen = [];
    const use = [{ interceptors: { response: [raise(new Error("ran"))] } }];
    expect(await invoke(defineConsumer({ use, handle: (value) => seen.push(value) }), { a: 1 })).toBeNull();
    expect(await invoke(defineRawConsumer({ use, handle: (bytes) => seen.push(text(bytes)) }), "raw")).toHaveLength(0);
    expect(seen).toEqual([{ a: 1 }, "raw"]);
  });

  test("a raw function gets the very bytes, and must return bytes", async () => {
    const bytes = Uint8Array.of(0xff, 0);
    expect(text(await invoke(defineRawFunction({ handle: (event) => String(event === bytes) }), bytes))).toBe("true");
    await expect(invoke(defineRawFunction({ handle: () => ({}) }), "")).rejects.toThrow("use defineFunction");
  });
});

describe("error mappers", () => {
  test("the nearest class wins, and order breaks ties", async () => {
    const errors = [
      mapError(Error, () => "any"),
      mapError(Refused, () => "refused"),
      mapError(Banned, () => "first"),
      mapError(Banned, () => "second"),
    ];
    const outcome = (error) => invoke(defineFunction({ errors, handle: raise(error) }), {});
    expect(await outcome(new BannedForLife())).toBe("first");
    expect(await outcome(new Refused())).toBe("refused");
    expect(await outcome(new TypeError())).toBe("any");
    await expect(outcome("a string")).rejects.toBe("a string");
  });

  const failsOnce = () => {
    let failed = false;
    return (value) => {
      if (failed) return typeof value === "object" ? value : JSON.stringify(value);
      failed = true;
      throw new Refused();
    };
  };
  test.each([
    ["a request interceptor", { interceptors: { request: [failsOnce()] } }],
    ["the deserializer", { serializer: { deserialize: failsOnce() } }],
    ["a request filter", { filters: { request: [failsOnce()] } }],
    ["a response filter", { filters: { response: [failsOnce()] } }],
    ["the serializer", { serializer: { serialize: failsOnce() } }],
    ["a response interceptor", { interceptors: { response: [failsOnce()] } }],
  ])("cover %s", async (_, options) => {
    expect(
      String(await invoke(defineFunction({ handle: () => 1, errors: [mapError(Refused, () => 2)], ...options }), {})),
    ).toMatch(/^(2|50)$/);
  });

  test("a mapped value goes through the response hooks, for raw functions too", async () => {
    const options = { errors: [mapError(Error, async () => "mapped")], interceptors: { response: [append(" sent")] } };
    const value = defineFunction({
      ...options,
      filters: { response: [append(" filtered")] },
      handle: () => "unreached",
    });
    expect(text(await invoke(value, Buffer.from("{malformed")))).toBe('"mapped filtered" sent');
    const stream = defineRawFunction({ ...options, handle: () => new ReadableStream({ pull: raise(new Refused()) }) });
    expect(text(await invoke(stream, ""))).toBe("mapped sent");
  });

  test("when a mapper throws, the original is reported and the second logged", async () => {
    const original = new Banned("original");
    const call = invoke(
      defineFunction({
        handle: raise(original),
        errors: [mapError(Banned, raise(new Refused("second"))), mapError(Refused, () => "twice")],
      }),
      {},
    );
    await expect(call).rejects.toBe(original);
    expect(call.logs.join("\n")).toContain("second");
  });

  test("can turn bad input into a reply", async () => {
    const fn = defineFunction({
      input: { type: "number" },
      handle: () => 200,
      errors: [mapError(ValidationError, () => 400)],
    });
    expect(await invoke(fn, "one")).toBe(400);
  });
});

test.each([
  [defineFunction, { handel: () => {} }, 'no option "handel"'],
  [defineFunction, { handle: 1 }, "handle must be a function"],
  [defineFunction, { handle() {}, filters: { requests: [] } }, 'no option "requests"'],
  [defineFunction, { handle() {}, interceptors: { request: [1] } }, "must be a function"],
  [defineFunction, { handle() {}, errors: [() => {}] }, "mapError"],
  [defineFunction, { handle() {}, serializer: { toJson() {} } }, "serialize function"],
  [
    defineFunction,
    { handle() {}, use: [{ serializer: { ...plainText } }, { serializer: { ...plainText } }] },
    "Two sets",
  ],
  [defineConsumer, { handle() {}, output: {} }, 'no option "output"'],
  [defineRawFunction, { handle() {}, input: {} }, 'no option "input"'],
  [defineRawFunction, { handle() {}, use: [{ filters: { request: [() => {}] } }] }, "no values for the filters"],
])("a bad option fails init (%#)", async (define, options, message) => {
  const call = invoke(define(options), {});
  await expect(call).rejects.toThrow(message);
  expect(call.logs[0]).toContain("Init Error");
});

test("returning a Response is an error that names the way out", async () => {
  await expect(invoke(defineFunction({ handle: () => new Response("hi") }), {})).rejects.toThrow("export { fetch }");
});
