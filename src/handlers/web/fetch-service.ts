// Fetch handlers: Hono, Elysia, and anything else shaped like an argument of Bun.serve.

import type { Context } from "../../env/context.js";
import { namedError } from "../../runtime/errors.js";
import type { Service } from "../../runtime/service.js";
import { httpService } from "./http-service.js";

/** Set by a build. Native code that names no `routes` does without Bun's server, which is a third of its size. */
declare const BUNSTRAP_ROUTES: boolean | undefined;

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
  /** The older name of `routes`. */
  readonly static?: unknown;
  readonly websocket?: unknown;
}

export async function fetchService(app: FetchApp, stream: boolean): Promise<Service> {
  refuseWebSockets(app);
  // Hono and Elysia list their routes in an array, and serve them through `fetch`.
  const hasTable = [app.routes, app.static].some(
    (table) => typeof table === "object" && table && !Array.isArray(table),
  );
  if (hasTable && !process.versions.bun)
    throw namedError(
      "Runtime.UnsupportedExport",
      "`routes` needs Bun. Test it with `bunstrap bun test`, and build it for a Bun --target",
    );
  if (hasTable && (typeof BUNSTRAP_ROUTES === "undefined" || BUNSTRAP_ROUTES))
    return (await import("./server/server-service.js")).routesService(app, stream);

  // A framework's instance may have an `error` method that means something else.
  const handlesErrors = Object.getPrototypeOf(app) === Object.prototype && typeof app.error === "function";
  return httpService(async ({ request, event, context }) => {
    let response: unknown;
    try {
      response = await app.fetch(request, { event, context }, context);
    } catch (error) {
      response = handlesErrors ? await app.error?.(error) : undefined;
      if (!response) throw error;
    }
    if (response instanceof Response) return response;
    throw new TypeError(`fetch must return a Response, not ${typeof response}`);
  }, stream);
}

function refuseWebSockets({ routes, websocket }: FetchApp): void {
  if (!websocket && !(Array.isArray(routes) && routes.some((route) => route?.method === "WS"))) return;
  throw namedError(
    "Runtime.UnsupportedExport",
    "The exported app has a `websocket` handler, but Lambda holds no connections. Remove it, and use an API Gateway WebSocket API",
  );
}
