// The one seam. Each kind of handler turns a user's export into a Service; the loop knows no more.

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

export const JSON_TYPE = "application/json";
export const BYTES_TYPE = "application/octet-stream";

export function isBody(value: unknown): value is Body {
  return typeof value === "string" || value instanceof Uint8Array;
}

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | null | undefined)?.then === "function";
}

export function toBytes(body: Body): Uint8Array {
  return typeof body === "string" ? new TextEncoder().encode(body) : body;
}

/** The whole of a reply, for callers that cannot stream. */
export async function collect(reply: Reply): Promise<Uint8Array> {
  if (isBody(reply)) return toBytes(reply);
  const parts: Uint8Array[] = [];
  for await (const chunk of reply.chunks) parts.push(toBytes(chunk));
  return concat(parts);
}

export function concat(parts: readonly Uint8Array[]): Uint8Array {
  if (parts.length === 1) return parts[0] as Uint8Array;
  const whole = new Uint8Array(parts.reduce((size, part) => size + part.length, 0));
  let offset = 0;
  for (const part of parts) {
    whole.set(part, offset);
    offset += part.length;
  }
  return whole;
}
