// Apps that need a real server: a table of routes, and an entry that starts a server itself.

import type { Server } from "bun";
import { namedError } from "../../../runtime/errors.js";
import { fieldsOf } from "../../../runtime/fields.js";
import type { Service } from "../../../runtime/service.js";
import { isInitWaitedFor } from "../../../runtime/switches.js";
import { httpService } from "../http-service.js";
import { type Serve, serveVisits } from "./bun-server.js";
import { freePort, Listeners } from "./listeners.js";
import { watchNodeServers } from "./node-server.js";

export interface ServerOptions {
  readonly stream: boolean;
  /** Loading node:http takes 10 ms, which a server on Bun's own API is spared. */
  readonly usesNodeHttp: boolean;
  /** Runs the entry. It resolves with the app that the entry exports, if it does. */
  readonly load: () => Promise<object | undefined>;
}

/** Lambda gives up on init after 10 seconds, unless nobody is waiting for it, and says nothing of why. */
const LISTEN_WITHIN_S = { waitedFor: 8, otherwise: 120 };
/** For an entry that listens, and then awaits something that never ends. */
const LOADING_GRACE_MS = 500;

const serve = Bun.serve as unknown as Serve;

/** Bun does the routing, as only `Bun.serve` itself can. */
export function routesService(app: object, stream: boolean): Service {
  const listeners = new Listeners();
  listen(listeners, serveVisits(serve, { ...app, ...methodsOf(app), hostname: "127.0.0.1", port: 0, unix: undefined }));
  return httpService((call) => listeners.send(call), stream);
}

/** Spreading an instance of a class leaves its methods behind. */
function methodsOf(app: object): object {
  const { fetch, error } = app as Partial<Record<"fetch" | "error", () => unknown>>;
  return { fetch: fetch?.bind(app), error: error?.bind(app) };
}

export async function serverService({ stream, usesNodeHttp, load }: ServerOptions): Promise<Service> {
  process.env.PORT ||= String(freePort());
  const listeners = new Listeners(Number(process.env.PORT));
  (Bun as unknown as { serve: Serve }).serve = (options): Server<unknown> => {
    // node:http is built on Bun.serve, and is watched in its own terms.
    if ("onNodeHTTPRequest" in options) return serve(options);
    const port = options.unix || options.port !== undefined ? options.port : process.env.PORT;
    return listen(listeners, serveVisits(serve, { ...options, ...methodsOf(options), port }), Number(port));
  };
  if (usesNodeHttp) watchNodeServers(listeners);

  const late = failWhenLate(listeners);
  const loading = load();
  const app = await Promise.race([loading, late, listeners.first.then(() => unrefSleep(LOADING_GRACE_MS))]);
  // The race has handled that promise. This one is unhandled, so that a later failure is still a crash.
  void loading.then(() => {});
  // As `bun run` does with such a default export.
  if (app && listeners.isEmpty) Bun.serve(app as never);
  await Promise.race([listening(listeners), late]);
  if (listeners.isAmbiguous) console.warn("Several servers listen, and none on PORT, so the first one gets the events");
  return httpService((call) => listeners.send(call), stream);
}

function listen(listeners: Listeners, server: Server<unknown>, askedPort = 0): Server<unknown> {
  // A socket's path, or else an object with the address that the name has resolved to.
  const { address } = fieldsOf(server);
  const resolved = fieldsOf<{ address: string }>(address).address;
  const hostname = server.hostname === "localhost" ? (resolved ?? "localhost") : server.hostname;
  const remove = listeners.add(
    hostname ? { hostname, port: Number(server.port) } : { unix: String(address) },
    askedPort,
  );
  const stop = server.stop.bind(server);
  return Object.defineProperty(server, "stop", {
    value(force?: boolean): Promise<void> {
      remove();
      return stop(force);
    },
  });
}

/** It never resolves, and rejects unless a server listens in time. */
function failWhenLate(listeners: Listeners): Promise<never> {
  const seconds =
    Number(process.env.BUNSTRAP_LISTEN_TIMEOUT) || LISTEN_WITHIN_S[isInitWaitedFor() ? "waitedFor" : "otherwise"];
  return new Promise((_, reject) => {
    const fail = (): void =>
      reject(notListening(`No HTTP server listened within ${seconds} s (see BUNSTRAP_LISTEN_TIMEOUT)`));
    const timer = setTimeout(fail, seconds * 1000).unref();
    void listeners.first.then(() => clearTimeout(timer));
  });
}

async function listening(listeners: Listeners): Promise<void> {
  const idle = Promise.withResolvers<void>();
  const onIdle = (): void => idle.reject(notListening("The entry has ended, and started no HTTP server"));
  process.once("beforeExit", onIdle);
  await Promise.race([listeners.first, idle.promise]).finally(() => process.off("beforeExit", onIdle));
}

function notListening(problem: string): Error {
  return namedError(
    "Runtime.ServerNotListening",
    `${problem}. With --server it must call Bun.serve, or listen on a node:http server`,
  );
}

function unrefSleep(ms: number): Promise<undefined> {
  return new Promise((resolve) => setTimeout(resolve, ms).unref());
}
