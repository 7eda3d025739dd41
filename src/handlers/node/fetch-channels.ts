// Node's `fetch` reports each request on the `undici:*` diagnostics channels, where tracers listen
// and add their headers. Bun's does so only from 1.5.0 on.

import { withOptions } from "../../runtime/fetch-arguments.js";

type Fetch = typeof fetch;

const NAMES = [
  "request:create",
  "client:sendHeaders",
  "request:bodySent",
  "request:headers",
  "request:trailers",
  "request:error",
] as const;

type Publish = (name: (typeof NAMES)[number], message: object) => void;

export function bunPublishesFetches(): boolean {
  return Bun.semver.order(Bun.version, "1.5.0") >= 0;
}

export function publishFetches(): void {
  if (bunPublishesFetches()) return;
  const { channel } = process.getBuiltinModule("node:diagnostics_channel");
  const channels = new Map(NAMES.map((name) => [name, channel(`undici:${name}`)]));
  const publish: Publish = (name, message) => channels.get(name)?.publish(message);
  globalThis.fetch = new Proxy(fetch, {
    apply(target, self, args: Parameters<Fetch>): unknown {
      const isHeard = channels.values().some(({ hasSubscribers }) => hasSubscribers);
      return isHeard ? publishedFetch(target, args, publish) : Reflect.apply(target, self, args);
    },
  });
}

async function publishedFetch(send: Fetch, [input, init]: Parameters<Fetch>, publish: Publish): Promise<Response> {
  const given = input instanceof Request ? input : undefined;
  const url = URL.parse(given?.url ?? String(input));
  if (!url?.protocol.startsWith("http")) return send(input, init);
  const headers = new Headers(init?.headers ?? given?.headers);
  const request = {
    origin: url.origin,
    path: url.pathname + url.search,
    method: (init?.method ?? given?.method ?? "GET").toUpperCase(),
    // Names and values by turns. A listener may change the list itself.
    headers: [...headers].flat(),
    contentType: headers.get("content-type"),
    contentLength: null,
    body: init?.body ?? null,
    completed: false,
    aborted: false,
    addHeader(name: string, value: string): object {
      request.headers.push(name, value);
      return request;
    },
  };
  publish("request:create", { request });
  const pairs = request.headers.flatMap((name, index, all) => (index % 2 ? [] : [[name, String(all[index + 1])]]));
  const head = `${request.method} ${request.path} HTTP/1.1\r\n${pairs.map((pair) => `${pair.join(": ")}\r\n`).join("")}`;
  const socket = {
    remoteAddress: url.hostname,
    remotePort: Number(url.port || (url.protocol === "https:" ? 443 : 80)),
  };
  publish("client:sendHeaders", { request, headers: head, socket });
  try {
    const response = await send(...withOptions([input, init], { headers: pairs }));
    const raw = [...response.headers].flat().map((text) => Buffer.from(text, "latin1"));
    publish("request:bodySent", { request });
    publish("request:headers", {
      request,
      response: { statusCode: response.status, statusText: response.statusText, headers: raw },
    });
    // Node waits for the body's end. To see that, we would have to hand out another Response than Bun's.
    request.completed = true;
    publish("request:trailers", { request, trailers: [] });
    return response;
  } catch (error) {
    request.aborted = true;
    publish("request:error", { request, error });
    throw error;
  }
}
