import type { ErrorStyle } from "./errors.js";
import type { Invocation } from "./invocation.js";
export type Awaitable<T> = T | Promise<T>;
/** Strings go out as UTF-8. They are allowed so that JSON need not be encoded and then copied. */
export type Body = Uint8Array | string;
export interface StreamedReply {
    readonly contentType: string;
    readonly chunks: AsyncIterable<Body>;
}
export type Reply = Body | StreamedReply;
export type Handler = (event: Uint8Array, invocation: Invocation) => Awaitable<Reply>;
export interface Service {
    readonly handler: Handler;
    readonly errorStyle: ErrorStyle;
    /** False if the event is bytes to it, so that a test's string must not be quoted. */
    readonly takesJson: boolean;
    /** The type of replies that are not streamed. */
    readonly contentType: string;
    /** Runs our own part of a call, with a stand-in for the user's code, so that the first call finds it loaded. */
    readonly rehearse?: (invocation: Invocation) => unknown;
    /** True if it has routes, many of which may never call out. */
    readonly hasRoutes?: boolean;
    /** Names the kind of an event, for the debug log. */
    readonly tag?: (event: Uint8Array) => Awaitable<string | undefined>;
}
export declare const JSON_TYPE = "application/json";
export declare const BYTES_TYPE = "application/octet-stream";
export declare function isBody(value: unknown): value is Body;
export declare function isThenable(value: unknown): value is PromiseLike<unknown>;
export declare function toBytes(body: Body): Uint8Array;
/** The whole of a reply, for callers that cannot stream. */
export declare function collect(reply: Reply): Promise<Uint8Array>;
export declare function concat(parts: readonly Uint8Array[]): Uint8Array;
