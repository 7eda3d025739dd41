// A cheaper way through the SDK's NodeHttpHandler, for plain calls of a client with default
// settings. Whenever anyone could tell the difference, the SDK's own way is taken.

import type { Agent } from "node:https";
import { fieldsOf } from "../runtime/fields.js";
import { exchange, type Incoming, type Outgoing, ReplyBody } from "./exchange.js";
import { isTuningOn } from "./switch.js";

const https = process.getBuiltinModule("node:https");
const { channel } = process.getBuiltinModule("node:diagnostics_channel");

interface SdkRequest {
  readonly protocol: string;
  readonly method: string;
  readonly hostname: string;
  readonly port?: number;
  readonly path: string;
  readonly query?: object;
  readonly fragment?: string;
  readonly username?: string;
  readonly password?: string;
  readonly headers: Readonly<Record<string, string>>;
  readonly body?: unknown;
}

interface CallOptions {
  readonly abortSignal?: unknown;
  readonly requestTimeout?: number;
}

interface Config {
  readonly httpsAgent: Agent;
  readonly connectionTimeout?: number;
  readonly requestTimeout?: number;
  readonly socketTimeout?: number;
  readonly defaultSocketTimeout?: number;
}

interface Handler {
  config: Config | undefined;
  readonly configProvider: Promise<Config>;
  readonly externalAgent: boolean;
  handle(request: SdkRequest, options?: CallOptions): Promise<unknown>;
}

/** What the build takes from the SDK's own module. */
interface SdkParts {
  readonly NodeHttpHandler: { readonly prototype: Handler; create(given: unknown): Handler };
  readonly HttpResponse: new (response: Incoming) => unknown;
  readonly buildQueryString: (query: object) => string;
}

/** The protocols whose replies are parsed whole. Only a REST reply can reach the user as a stream. */
const RPC_TYPE = /^application\/(x-amz-json-1\.[01]|cbor|x-www-form-urlencoded)\b/;
const CHANNELS = ["request.created", "request.start", "request.error", "response.finish"].map((name) =>
  channel(`http.client.${name}`),
);
/** Beyond these, the SDK's own way knows when to warn of a full pool, and when to pause a large body. */
const MAX_SOCKETS = 25;
const MAX_BODY = 1 << 20;

export function makeLean({ NodeHttpHandler, HttpResponse, buildQueryString }: SdkParts): void {
  if (!isTuningOn()) return;
  const { prototype, create } = NodeHttpHandler;
  const { handle } = prototype;
  const defaults = new WeakSet<Handler>();

  // A client with no `requestHandler` passes a function that gives its defaults.
  NodeHttpHandler.create = (given): Handler => {
    const handler = create(given);
    if (typeof given === "function") defaults.add(handler);
    return handler;
  };

  prototype.handle = async function (this: Handler, request, options): Promise<unknown> {
    if (!defaults.has(this)) return handle.call(this, request, options);
    this.config ??= await this.configProvider;
    const { config } = this;
    const outgoing =
      !this.externalAgent && isPlain(config, options) && !isWatched() && toOutgoing(request, config, buildQueryString);
    if (!outgoing) return handle.call(this, request, options);
    try {
      return { response: new HttpResponse(await exchange(config.httpsAgent, outgoing)) };
    } catch (error) {
      // The SDK retries an error by this name.
      const isPassing = ["ECONNRESET", "EPIPE", "ETIMEDOUT"].includes((error as NodeJS.ErrnoException).code ?? "");
      throw isPassing ? Object.assign(error as Error, { name: "TimeoutError" }) : error;
    }
  };
}

export function leanCollector(collect: (body: unknown) => Promise<Uint8Array>): (body: unknown) => Promise<Uint8Array> {
  return (body) => {
    const whole = body instanceof ReplyBody && !body.destroyed && body.whole;
    if (!whole) return collect(body);
    body.whole = new Uint8Array();
    return Promise.resolve(new Uint8Array(whole));
  };
}

function isPlain(
  { httpsAgent, connectionTimeout, requestTimeout, socketTimeout }: Config,
  options: CallOptions = {},
): boolean {
  const hasLimits =
    connectionTimeout || requestTimeout || socketTimeout !== undefined || options.requestTimeout || options.abortSignal;
  const isOrdinary =
    httpsAgent.constructor === https.Agent &&
    httpsAgent.maxSockets > MAX_SOCKETS &&
    fieldsOf(httpsAgent).keepAlive === true;
  return !hasLimits && isOrdinary && Object.values(httpsAgent.sockets).flat().length < MAX_SOCKETS;
}

let ownRequest: unknown;

/** Tracers and mocks replace `https.request`, or listen on its channels. */
function isWatched(): boolean {
  const { request } = https;
  if (request !== ownRequest && Function.prototype.toString.call(request).includes("new http.ClientRequest("))
    ownRequest = request;
  return request !== ownRequest || CHANNELS.some(({ hasSubscribers }) => hasSubscribers);
}

/** The bytes that node:https would send. Undefined for a request that it would add to, or refuse. */
function toOutgoing(
  request: SdkRequest,
  config: Config,
  buildQueryString: SdkParts["buildQueryString"],
): Outgoing | undefined {
  const { protocol, method, hostname, port = 443, headers, body } = request;
  const isWhole = method === "PUT" || (method === "POST" && RPC_TYPE.test(headers["content-type"] ?? ""));
  if (protocol !== "https:" || !isWhole || !(typeof body === "string" || body instanceof Uint8Array)) return undefined;
  if (request.username != null || request.password != null || request.fragment || hostname.startsWith("["))
    return undefined;
  const content = typeof body === "string" ? Buffer.from(body) : body;
  if (!headers.host || headers["content-length"] !== String(content.length) || content.length > MAX_BODY)
    return undefined;

  const query = request.query && buildQueryString(request.query);
  const path = query ? `${request.path}?${query}` : request.path;
  if (!/^\/[!-~]*$/.test(path)) return undefined;
  let head = `${method} ${path} HTTP/1.1\r\n`;
  const fields = Object.entries(headers);
  if (new Set(fields.map(([name]) => name.toLowerCase())).size < fields.length) return undefined;
  for (const [name, value] of fields) {
    const isPlainName = /^(?!(expect|connection|transfer-encoding|upgrade|trailer)$)[a-z\d-]+$/i.test(name);
    if (!isPlainName || typeof value !== "string" || /[^ -~]/.test(value)) return undefined;
    head += `${name}: ${value}\r\n`;
  }
  const bytes = Buffer.concat([Buffer.from(`${head}Connection: keep-alive\r\n\r\n`), content]);
  return { host: hostname, port, hostHeader: headers.host, bytes, idleLimitMs: config.defaultSocketTimeout };
}
