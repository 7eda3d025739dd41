// Fetch handlers: Hono, Elysia, and anything else shaped like an argument of Bun.serve.

import { Context } from "../../env/context.js";
import { Environment } from "../../env/environment.js";
import { readFunctionFacts } from "../../env/lambda-context.js";
import { attempt, namedError } from "../../runtime/errors.js";
import { collect, JSON_TYPE, type Service, toBytes } from "../../runtime/service.js";
import { detectFormat, notHttp } from "./detect.js";
import type { ResponseHead } from "./format.js";
import { toRequest } from "./request.js";
import { bufferedReply, streamedReply } from "./response.js";

/** The second argument of `fetch`, which Hono calls `c.env`. */
export interface FetchBindings<Event = unknown> {
  readonly event: Event;
  readonly context: Context<undefined>;
}

export interface FetchApp {
  /** The context comes again as a third argument, where Hono looks for `waitUntil`. */
  fetch(request: Request, bindings: FetchBindings, context: Context<undefined>): unknown;
  error?(error: unknown): unknown;
  readonly routes?: unknown;
  readonly websocket?: unknown;
}

const SAMPLE_EVENT = '{"rawPath":"/","headers":{"host":"localhost"},"requestContext":{"http":{"method":"GET"}}}';

const decoder = new TextDecoder();

export function fetchService(app: FetchApp, stream: boolean): Service {
  refuseServerFeatures(app);
  const env = new Environment();
  const facts = readFunctionFacts();
  // A framework's instance may have an `error` method that means something else.
  const handlesErrors = Object.getPrototypeOf(app) === Object.prototype && typeof app.error === "function";

  async function respond(request: Request, bindings: FetchBindings): Promise<unknown> {
    try {
      return await app.fetch(request, bindings, bindings.context);
    } catch (error) {
      const response = handlesErrors ? await app.error?.(error) : undefined;
      if (!response) throw error;
      return response;
    }
  }

  return {
    errorStyle: "aws",
    takesJson: true,
    contentType: JSON_TYPE,
    hasRoutes: true,
    async rehearse(invocation) {
      const standIn = fetchService({ fetch: () => Response.json({}) }, stream);
      await collect(await standIn.handler(toBytes(SAMPLE_EVENT), invocation));
      if (stream) await import("../../runtime/stream.js");
    },
    async handler(bytes, invocation) {
      const event: unknown = attempt(() => JSON.parse(decoder.decode(bytes)), undefined);
      const format = detectFormat(event);
      const request = attempt(() => toRequest(format.read(event)), undefined);
      if (!request) throw notHttp("an HTTP event with malformed fields");
      const response = await respond(request, { event, context: new Context(invocation, facts, env, undefined) });
      if (!(response instanceof Response)) throw new TypeError(`fetch must return a Response, not ${typeof response}`);
      const reply = stream && format.canStream(event) ? streamedReply : bufferedReply;
      return reply(response, request.method, (head: ResponseHead) => format.write(head, event));
    },
  };
}

function refuseServerFeatures({ routes, websocket }: FetchApp): void {
  // Hono and Elysia list their routes in an array, and serve them through `fetch`.
  if (routes && !Array.isArray(routes)) {
    throw unsupported(
      "`routes`, which only Bun.serve reads. Route inside `fetch` instead, with Hono or Elysia for example",
    );
  }
  if (websocket || (Array.isArray(routes) && routes.some((route) => route?.method === "WS"))) {
    throw unsupported(
      "a `websocket` handler, but Lambda holds no connections. Remove it, and use an API Gateway WebSocket API",
    );
  }
}

function unsupported(what: string): Error {
  return namedError("Runtime.UnsupportedExport", `The exported app has ${what}`);
}
