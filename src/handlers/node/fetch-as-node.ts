// Libraries know Node's `fetch` by how it fails, and steer it through undici's dispatchers. Bun's does neither.

import { dispatcherFor } from "./dispatchers.js";

type Fetch = typeof fetch;

const BODY_READERS = ["arrayBuffer", "blob", "bytes", "formData", "json", "text"] as const;

/** Bun 1.4.2 has names of its own. */
const NODES_CODES: Readonly<Record<string, string>> = {
  ConnectionRefused: "ECONNREFUSED",
  FailedToOpenSocket: "ECONNREFUSED",
  ConnectionClosed: "ECONNRESET",
};

const NODES_WORDS: Readonly<Record<string, string>> = {
  TooManyRedirects: "redirect count exceeded",
  UnexpectedRedirect: "unexpected redirect",
  ECONNRESET: "read ECONNRESET",
};

const failed = (error: unknown): Promise<never> => Promise.reject(asNodes(error, "fetch failed"));
const terminated = (error: unknown): Promise<never> => Promise.reject(asNodes(error, "terminated"));

let ofFetched: object | undefined;

/** A body can fail too. Native code cannot change Response itself, so a fetched one gets a prototype between. */
function adopt(response: Response): Response {
  // Not `Response.prototype`, as a library may have replaced that class. Hono's server for Node does.
  ofFetched ??= withReaders(Object.getPrototypeOf(response));
  return Object.setPrototypeOf(response, ofFetched);
}

function withReaders(prototype: Response): object {
  const readers = BODY_READERS.map((name) => {
    const value = function (this: Response): Promise<unknown> {
      return (prototype[name] as () => Promise<unknown>).call(this).catch(terminated);
    };
    return [name, { value, writable: true, configurable: true }];
  });
  return Object.create(prototype, Object.fromEntries(readers));
}

export function fetchAsNode(): void {
  globalThis.fetch = new Proxy(fetch, {
    apply(send, _, [input, init]: Parameters<Fetch>): Promise<Response> {
      const dispatcher = dispatcherFor(init);
      if (!dispatcher) return send(input, init).then(adopt, failed);
      return import("./dispatched-fetch.js").then(({ fetchThrough }) => fetchThrough(dispatcher, input, init));
    },
  });
}

/** Node's error has the cause apart. Bun's `code` and `path` stay where they were. */
function asNodes(error: unknown, message: string): unknown {
  if (!(error instanceof Error && "path" in error)) return error;
  const { code: bunsCode = "", path = "", syscall } = error as NodeJS.ErrnoException;
  const url = URL.parse(path);
  if (!url?.protocol.startsWith("http")) return error;
  const code = NODES_CODES[bunsCode] ?? bunsCode;
  const place = { address: url.hostname, port: Number(url.port || (url.protocol === "https:" ? 443 : 80)) };
  const cause = /^E(CONNREFUSED|\w+UNREACH|TIMEDOUT)$/.test(code)
    ? Object.assign(new Error(`connect ${code} ${place.address}:${place.port}`), { code, syscall: "connect", ...place })
    : Object.assign(new Error(NODES_WORDS[code] ?? error.message), {
        code,
        ...(code === "ECONNRESET" && { syscall: "read" }),
        ...(syscall === "getaddrinfo" && { syscall, hostname: url.hostname }),
      });
  return Object.assign(new TypeError(message, { cause }), { code: bunsCode, path });
}
