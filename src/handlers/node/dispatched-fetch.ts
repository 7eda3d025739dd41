// `fetch` through an undici dispatcher, which sends one request. Redirects and decoding are left to us.

import { type Dispatched, type Dispatcher, globalDispatchers } from "./dispatchers.js";

const { Readable } = process.getBuiltinModule("node:stream");

const MOST_REDIRECTS = 20;
const DEFAULT_HEADERS = { accept: "*/*", "accept-encoding": "gzip, deflate", "user-agent": "node" };
const OF_THE_BODY = ["content-encoding", "content-language", "content-length", "content-location", "content-type"];
const OF_THE_ORIGIN = ["authorization", "cookie", "host", "proxy-authorization"];
const DECODERS: Readonly<Record<string, string>> = {
  gzip: "gzip",
  "x-gzip": "gzip",
  deflate: "deflate",
  br: "brotli",
  zstd: "zstd",
};

export async function fetchThrough(
  dispatcher: Dispatcher,
  ...[input, init]: Parameters<typeof fetch>
): Promise<Response> {
  const request = new Request(input as string, init as RequestInit);
  if (!request.url.startsWith("http")) return Bun.fetch(request);
  try {
    request.signal.throwIfAborted();
    return await follow(dispatcher, request, init?.body);
  } catch (cause) {
    throw request.signal.aborted ? request.signal.reason : new TypeError("fetch failed", { cause });
  }
}

async function follow(dispatcher: Dispatcher, request: Request, given: unknown): Promise<Response> {
  const { signal, redirect } = request;
  const headers = new Headers({ ...DEFAULT_HEADERS, ...Object.fromEntries(request.headers) });
  if (typeof given === "string" && !headers.has("content-type"))
    headers.set("content-type", "text/plain;charset=UTF-8");
  const isStream = typeof given === "object" && given !== null && Symbol.asyncIterator in given;
  let [url, method] = [new URL(request.url), request.method];
  let body = isStream
    ? Readable.from(request.body ?? [])
    : typeof given === "string"
      ? given
      : request.body && (await request.bytes());
  // All that `request` needs of a dispatcher is its `dispatch`.
  const send = dispatcher.request ?? globalDispatchers()[0]?.request;
  if (!send) throw new Error("This dispatcher has no `request`. Make it with undici");

  for (let redirects = 0; ; redirects++) {
    const options = {
      origin: url.origin,
      path: url.pathname + url.search,
      method,
      headers: Object.fromEntries(headers),
      body,
      signal,
    };
    const reply = await send.call(dispatcher, options);
    const {
      statusCode: status,
      headers: { location },
    } = reply;
    if (![301, 302, 303, 307, 308].includes(status) || !location || redirect === "manual")
      return toResponse(reply, method, url, redirects > 0);
    reply.body.on("error", () => {}).resume();
    if (redirect === "error") throw new Error("unexpected redirect");
    if (redirects === MOST_REDIRECTS) throw new Error("redirect count exceeded");
    const next = new URL(String(location), url);
    if (status === 303 ? method !== "HEAD" : status < 303 && method === "POST") {
      [method, body] = ["GET", null];
      for (const name of OF_THE_BODY) headers.delete(name);
    }
    if (isStream && body) throw new Error("a stream cannot be sent again after a redirect");
    if (next.origin !== url.origin) for (const name of OF_THE_ORIGIN) headers.delete(name);
    url = next;
  }
}

function toResponse(
  { statusCode: status, statusText, headers, body }: Dispatched,
  method: string,
  url: URL,
  redirected: boolean,
): Response {
  const pairs = Object.entries(headers).flatMap(([name, values = []]) =>
    [values].flat().map((value): [string, string] => [name, value]),
  );
  const hasBody = method !== "HEAD" && ![204, 205, 304].includes(status) && headers["content-length"] !== "0";
  if (!hasBody) body.resume();
  const decoders = `${headers["content-encoding"]}`
    .toLowerCase()
    .split(/\s*,\s*/)
    .reverse()
    .flatMap((it) => DECODERS[it] ?? []);
  const decoded = (stream: ReadableStream, format: string): ReadableStream =>
    stream.pipeThrough(new DecompressionStream(format as "gzip"));
  const content = hasBody ? decoders.reduce(decoded, Readable.toWeb(body) as unknown as ReadableStream) : null;
  // A server may send a status that the constructor refuses.
  const response = new Response(content, { status: Math.min(status, 599), statusText, headers: pairs });
  return withFields(response, { status, redirected, url: url.href.split("#")[0] });
}

function withFields(response: Response, fields: object): Response {
  const clone = response.clone.bind(response);
  const all = Object.entries({ ...fields, clone: () => withFields(clone() as Response, fields) });
  return Object.defineProperties(response, Object.fromEntries(all.map(([name, value]) => [name, { value }])));
}
