// The servers that listen in this process, and the way to the one that gets the events.

import { namedError } from "../../../runtime/errors.js";
import { fieldsOf } from "../../../runtime/fields.js";
import type { HttpCall } from "../http-service.js";
import { requestBytes } from "./request-bytes.js";
import { type Address, ServerConnection } from "./server-connection.js";
import { Visit } from "./visit.js";

interface Listener {
  readonly address: Address;
  /** The port that the server asked for, which another worker may have taken first. */
  readonly askedPort: number;
  readonly idle: ServerConnection[];
}

/** Lambda keeps some ports for itself, and workers, like sandboxes on a developer's machine, share them all. Any other will do. */
export function isPortRefused(error: unknown): boolean {
  return ["EADDRINUSE", "EACCES"].includes(String(fieldsOf(error).code));
}

export function freePort(): number {
  using listener = Bun.listen({ hostname: "127.0.0.1", port: 0, socket: { data() {} } });
  return listener.port;
}

export class Listeners {
  /** Resolves once a server listens. */
  readonly first: Promise<void>;
  readonly #first = Promise.withResolvers<void>();
  readonly #all = new Set<Listener>();
  readonly #wantedPort: number | undefined;

  constructor(wantedPort?: number) {
    this.first = this.#first.promise;
    this.#wantedPort = wantedPort;
  }

  get isEmpty(): boolean {
    return this.#all.size === 0;
  }

  get isAmbiguous(): boolean {
    return this.#all.size > 1 && !this.#wanted();
  }

  #wanted(): Listener | undefined {
    return [...this.#all].find(({ askedPort }) => askedPort === this.#wantedPort);
  }

  /** Returns a function that takes it off again. */
  add(given: Address, askedPort: number): () => void {
    // A server on every address takes IPv4 too, and Lambda's loopback may have no IPv6.
    const isAny = "hostname" in given && ["0.0.0.0", "::"].includes(given.hostname);
    const listener = { address: isAny ? { ...given, hostname: "127.0.0.1" } : given, askedPort, idle: [] };
    this.#all.add(listener);
    this.#first.resolve();
    return () => void this.#all.delete(listener);
  }

  /** To the server on the wanted port, else to the first. */
  async send(call: HttpCall): Promise<Response> {
    const listener = this.#wanted() ?? [...this.#all][0];
    if (!listener) throw namedError("Runtime.ServerError", "The server has stopped listening");
    using visit = new Visit(call);
    const bytes = requestBytes(visit);
    for (let kept = listener.idle.pop(); kept; kept = listener.idle.pop()) {
      try {
        if (kept.isOpen) return await kept.send(bytes, call.request.method);
      } catch (error) {
        // After a freeze, the server's idle timer can close a connection just as a request goes out.
        if (visit.hasArrived) throw error;
      }
    }
    const connection = await ServerConnection.open(listener.address, (free) => listener.idle.push(free));
    return await connection.send(bytes, call.request.method);
  }
}
