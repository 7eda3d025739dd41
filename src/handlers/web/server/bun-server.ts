// Starts a `Bun.serve` whose handlers see each request as its client sent it.

import type { Server } from "bun";
import { fieldsOf } from "../../../runtime/fields.js";
import { lambdaHeaders } from "./lambda-headers.js";
import { isPortRefused } from "./listeners.js";
import { VISIT_HEADER, Visit } from "./visit.js";

export type ServeOptions = Readonly<Record<string, unknown>>;
export type Serve = (options: ServeOptions) => Server<unknown>;
type Handler = (request: Request, server: Server<unknown>, context?: unknown) => unknown;

/** On a port that several processes share, a request could reach one that knows nothing of its invocation. */
export const UNSHARED = { reusePort: false };

export function serveVisits(serve: Serve, given: ServeOptions): Server<unknown> {
  // Lambda's timeout is the only one that counts. An error page with the source must never reach a caller.
  const options = { development: false, ...withVisits(given), idleTimeout: 0, tls: undefined, ...UNSHARED };
  let server: Server<unknown>;
  try {
    server = serve(options);
  } catch (error) {
    if (!isPortRefused(error)) throw error;
    server = serve({ ...options, port: 0, unix: undefined });
  }
  const reload = server.reload.bind(server);
  return Object.defineProperty(server, "reload", { value: (next: ServeOptions) => reload(withVisits(next) as never) });
}

function withVisits(options: ServeOptions): ServeOptions {
  const wrap = (route: unknown): unknown => {
    if (typeof route === "function") return visited(route.bind(options));
    const isByMethod = typeof route === "object" && route && Object.getPrototypeOf(route) === Object.prototype;
    return isByMethod ? Object.fromEntries(Object.entries(route).map(([key, inner]) => [key, wrap(inner)])) : route;
  };
  const { fetch, error, routes, static: older } = options;
  const table = { ...fieldsOf(older), ...(Array.isArray(routes) ? undefined : fieldsOf(routes)) };
  return {
    ...options,
    fetch: wrap(fetch),
    error: typeof error === "function" ? error.bind(options) : undefined,
    static: undefined,
    routes: wrap(table),
  };
}

function visited(handler: Handler): Handler {
  return (request, server) => {
    const visit = Visit.find(request.headers.get(VISIT_HEADER));
    if (!visit) return handler(request, server);
    const { event, context } = visit.call;
    request.headers.delete(VISIT_HEADER);
    for (const [name, value] of lambdaHeaders(visit.call)) request.headers.set(name, value);
    Object.defineProperty(request, "url", { value: visit.call.request.url });
    return visit.arrive(() =>
      handler(request, viewOf(server, { event, context, requestIP: () => socketAddress(visit) }), context),
    );
  };
}

/** The server, with a fetch app's bindings. Its own methods work only on itself. */
function viewOf(server: Server<unknown>, extras: Record<string | symbol, unknown>): Server<unknown> {
  return new Proxy(extras, {
    get(_, key): unknown {
      const value = Object.hasOwn(extras, key) ? extras[key] : Reflect.get(server, key);
      return typeof value === "function" ? value.bind(server) : value;
    },
    has: (_, key) => key in extras || key in server,
  }) as unknown as Server<unknown>;
}

function socketAddress({ clientAddress: address }: Visit): object | null {
  return address ? { address, family: address.includes(":") ? "IPv6" : "IPv4", port: 0 } : null;
}
