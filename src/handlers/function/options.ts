// Checks a definition's options, and merges the sets in `use` into them.

import type { Context } from "../../env/context.js";
import type { Environment } from "../../env/environment.js";
import { namedError } from "../../runtime/errors.js";
import { fieldsOf } from "../../runtime/fields.js";
import type { ErrorMapper } from "./error-mapping.js";
import type { Serializer } from "./types.js";

export interface Kind {
  readonly name: string;
  readonly values: boolean;
  readonly replies: boolean;
}

export type Hook = (value: unknown, context: Context, request?: unknown) => unknown;

interface HookLists {
  readonly request: readonly Hook[];
  readonly response: readonly Hook[];
}

export interface Options {
  readonly replies: boolean;
  readonly handle: Hook;
  readonly init: ((env: Environment) => unknown) | undefined;
  readonly tag: ((event: unknown) => string | undefined) | undefined;
  readonly input: unknown;
  readonly output: unknown;
  readonly interceptors: HookLists;
  readonly filters: HookLists;
  readonly serializer: Serializer;
  readonly errors: readonly ErrorMapper[];
}

type Fields = Readonly<Record<string, unknown>>;

const SIDES = ["request", "response"];

export function definitionError(message: string): Error {
  return namedError("DefinitionError", message);
}

export function readOptions(given: unknown, { name, values, replies }: Kind): Options {
  const known = ["handle", "init", "tag", "use", "interceptors"];
  if (values) known.push("input", "filters", "serializer");
  if (values && replies) known.push("output");
  if (replies) known.push("errors");
  const own = fields(given, name, known);
  const shared = list(own.use, "use").map((set) =>
    fields(set, "A set in use", ["interceptors", "filters", "serializer", "errors"]),
  );

  // A shared set may hold response hooks that a consumer has no use for. Its own may not.
  const hooks = (key: string): HookLists => {
    const all = [
      ...shared.map((set) => fields(set[key] ?? {}, key, SIDES)),
      fields(own[key] ?? {}, key, replies ? SIDES : ["request"]),
    ];
    const side = (which: string): Hook[] =>
      all
        .flatMap((lists) => list(lists[which], `${key}.${which}`))
        .map((hook) => callable(hook, `Each of ${key}.${which}`));
    return { request: side("request"), response: replies ? side("response") : [] };
  };
  const filters = hooks("filters");
  if (!values && filters.request.length + filters.response.length > 0) {
    throw definitionError(`${name} has no values for the filters in use. Use interceptors, or a definition of values`);
  }

  const { tag } = own;
  return {
    replies,
    handle: callable(own.handle, "handle"),
    init: own.init === undefined ? undefined : callable(own.init, "init"),
    tag: typeof tag === "string" ? (): string => tag : tag === undefined ? undefined : callable(tag, "tag"),
    input: own.input,
    output: own.output,
    interceptors: hooks("interceptors"),
    filters,
    serializer: chooseSerializer(own, shared),
    errors: replies ? [...shared, own].flatMap((set) => list(set.errors, "errors")).map(mapper) : [],
  };
}

function chooseSerializer(own: Fields, shared: readonly Fields[]): Serializer {
  const offered = [...new Set(shared.map((set) => set.serializer).filter(Boolean))];
  if (!own.serializer && offered.length > 1)
    throw definitionError("Two sets in use have a serializer. Choose one with the serializer option");
  const serializer = (own.serializer ?? offered[0]) as Serializer | undefined;
  if (serializer === undefined) return {};
  const halves = [serializer?.deserialize, serializer?.serialize].filter((half) => half !== undefined);
  if (halves.length === 0 || halves.some((half) => typeof half !== "function")) {
    throw definitionError("serializer must have a deserialize function, a serialize function, or both");
  }
  return serializer;
}

function fields(value: unknown, owner: string, known: readonly string[]): Fields {
  if (typeof value !== "object" || value === null || Array.isArray(value)) {
    throw definitionError(`${owner} takes an object with any of: ${known.join(", ")}`);
  }
  const unknown = Object.keys(value).find((key) => !known.includes(key));
  if (unknown !== undefined)
    throw definitionError(`${owner} has no option "${unknown}". It takes: ${known.join(", ")}`);
  return value as Fields;
}

function list(value: unknown, name: string): readonly unknown[] {
  if (value !== undefined && !Array.isArray(value)) throw definitionError(`${name} must be an array`);
  return value ?? [];
}

function callable<T>(value: unknown, name: string): T {
  if (typeof value !== "function") throw definitionError(`${name} must be a function`);
  return value as T;
}

function mapper(value: unknown): ErrorMapper {
  const { errorClass, map } = fieldsOf(value);
  if (typeof errorClass === "function" && typeof map === "function") return value as ErrorMapper;
  throw definitionError("Each of errors must come from mapError(ErrorClass, (error, context) => reply)");
}
