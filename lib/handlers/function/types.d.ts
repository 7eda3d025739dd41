import type { StandardSchemaV1 } from "@standard-schema/spec";
import type { Static, StaticDecode, StaticEncode } from "typebox";
import type { Context } from "../../env/context.js";
import type { Environment } from "../../env/environment.js";
import type { Awaitable, Body } from "../../runtime/service.js";
import type { ErrorMapper } from "./error-mapping.js";
import type { KeepLiterals } from "./literals.js";
/** A TypeBox type, plain JSON Schema, or any Standard Schema. */
export type Schema = object | undefined;
type TypeBoxType = {
    "~kind": string;
};
type JsonType = "object" | "array" | "string" | "number" | "integer" | "boolean" | "null";
type Keyword = ("type" | "properties" | "required" | "additionalProperties" | "items" | "enum" | "const" | "format" | "pattern") | ("anyOf" | "oneOf" | "allOf" | "not" | "if" | "then" | "else" | "title" | "description" | "default" | "definitions") | `${"$" | "min" | "max" | "x-"}${string}`;
/** Anything else is the type of an event or a result itself, as in `defineFunction<SQSEvent, SQSBatchResponse>`. */
type IsJsonSchema<S> = S extends {
    readonly type: JsonType | readonly JsonType[];
} | {
    readonly type: unknown;
    readonly properties: unknown;
} ? true : string extends keyof S ? true : keyof S extends Keyword ? true : false;
/** TypeScript reads the options in order, and must know what `init` returns when it comes to `handle`. */
interface WriteInitAboveHandle {
    readonly "Write init above handle, or give its env a type": never;
}
/** What a consumer answers: nothing, except which records of a batch have failed. */
export type Consumed<Out> = Out extends {
    readonly batchItemFailures: unknown;
} ? Out : null;
/** What comes out of validating against `S`. */
export type Parsed<S> = S extends StandardSchemaV1 ? StandardSchemaV1.InferOutput<S> : S extends TypeBoxType ? StaticDecode<S> : S extends object ? IsJsonSchema<S> extends true ? Static<S> : S : unknown;
/** What goes into validating against `S`. */
type Unparsed<S> = S extends StandardSchemaV1 ? StandardSchemaV1.InferInput<S> : S extends TypeBoxType ? StaticEncode<S> : Parsed<S>;
/** What a handler returns: a codec encodes it, whereas a Standard Schema parses it. */
export type Returned<S> = S extends StandardSchemaV1 ? Unparsed<S> : Parsed<S>;
/** What a caller sends. */
export type WireInput<S, Otherwise> = S extends object ? Unparsed<S> : Otherwise;
/** What a caller receives. */
export type WireOutput<S, Otherwise> = S extends StandardSchemaV1 ? Parsed<S> : S extends object ? Unparsed<S> : Otherwise;
export type RawReply = Body | ReadableStream<Body> | AsyncIterable<Body>;
export type RequestHook<T, App, Result = T> = (value: T, context: Context<App>) => Awaitable<Result>;
/** `request` is undefined when a mapped error came before there was one. */
export type ResponseHook<T, Request, App, Result = T> = (value: T, context: Context<App>, request: Request | undefined) => Awaitable<Result>;
export interface Interceptors<App> {
    readonly request?: readonly RequestHook<Uint8Array, App, Body>[];
    readonly response?: readonly ResponseHook<Uint8Array, Uint8Array, App, Body>[];
}
export interface Filters<In, Out, App> {
    readonly request?: readonly RequestHook<In, App>[];
    readonly response?: readonly ResponseHook<Out, In, App>[];
}
/** A half that is left out stays JSON. */
export interface Serializer<App = unknown> {
    deserialize?(bytes: Uint8Array, context: Context<App>): unknown;
    serialize?(value: unknown, context: Context<App>): Awaitable<Body>;
}
/** A reusable set, for `use`. Its filters may see the values of any function. */
export interface HookSet<App = unknown> {
    readonly interceptors?: Interceptors<App>;
    readonly filters?: {
        readonly request?: readonly RequestHook<never, App, unknown>[];
        readonly response?: readonly ((value: never, context: Context<App>, request: never) => unknown)[];
    };
    readonly serializer?: Serializer<App>;
    readonly errors?: readonly ErrorMapper<unknown, App>[];
}
interface CommonOptions<In, Out, App, Tagged> {
    /** Runs once, before the first event. Its result is `context.app`. */
    readonly init?: (env: Environment) => Awaitable<App | WriteInitAboveHandle>;
    readonly handle: (input: In, context: Context<NoInfer<App>>) => Awaitable<Out>;
    /** Names the kind of an event in the debug log and its metric. It sees the event before any hook. */
    readonly tag?: string | ((event: Tagged) => Awaitable<string | undefined>);
    /** Their hooks run before the definition's own. */
    readonly use?: readonly HookSet<NoInfer<App>>[];
}
export interface RawConsumerOptions<App> extends CommonOptions<Uint8Array, unknown, App, Uint8Array> {
    readonly interceptors?: Pick<Interceptors<NoInfer<App>>, "request">;
}
export interface RawFunctionOptions<App> extends CommonOptions<Uint8Array, RawReply, App, Uint8Array> {
    readonly interceptors?: Interceptors<NoInfer<App>>;
    readonly errors?: readonly ErrorMapper<RawReply, NoInfer<App>>[];
}
export interface ConsumerOptions<I, In, App, Out> extends CommonOptions<In, Out, App, NoInfer<WireInput<I, In>>> {
    readonly input?: I;
    readonly interceptors?: Pick<Interceptors<NoInfer<App>>, "request">;
    readonly filters?: Pick<Filters<NoInfer<In>, never, NoInfer<App>>, "request">;
    readonly serializer?: Serializer<NoInfer<App>>;
}
export interface FunctionOptions<I, O, In, Out, App> extends CommonOptions<In, Out, App, NoInfer<WireInput<I, In>>> {
    readonly input?: I;
    readonly output?: O;
    readonly interceptors?: Interceptors<NoInfer<App>>;
    readonly filters?: Filters<NoInfer<In>, NoInfer<Returned<O>>, NoInfer<App>>;
    readonly serializer?: Serializer<NoInfer<App>>;
    readonly errors?: readonly ErrorMapper<NoInfer<Returned<O>> & KeepLiterals, NoInfer<App>>[];
}
export {};
