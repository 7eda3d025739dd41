// One request to the fake Runtime API, and its reply.

import type { IncomingMessage, ServerResponse } from "node:http";
import { attempt } from "../../runtime/errors.js";
import type { Route } from "./faults.js";

/** Go's HTTP server, and so the real API, sends a longer body in chunks. */
const CHUNKING_THRESHOLD = 2048;
const ANSWER_PATH = /^\/2018-06-01\/runtime\/invocation\/([^/]+)\/(response|error)$/;
const ROUTES: Readonly<Record<string, Route>> = {
  "GET /2018-06-01/runtime/invocation/next": "next",
  "POST /2018-06-01/runtime/init/error": "init/error",
  "GET /2018-06-01/runtime/restore/next": "restore/next",
  "POST /2018-06-01/runtime/restore/error": "restore/error",
  "POST /2020-01-01/extension/register": "extension/register",
  "GET /2020-01-01/extension/event/next": "extension/next",
};

export class Exchange {
  readonly request: IncomingMessage;
  readonly route: Route | undefined;
  /** Of the invocation that this answers. */
  readonly requestId: string | undefined;
  /** Closes the connection in place of the reply. */
  dropsReply = false;
  onReply: (status: number) => void = () => {};
  readonly #response: ServerResponse;

  constructor(request: IncomingMessage, response: ServerResponse) {
    const [, requestId, route] = (request.method === "POST" && ANSWER_PATH.exec(request.url ?? "")) || [];
    this.request = request;
    this.route = (route as Route | undefined) ?? ROUTES[`${request.method} ${request.url}`];
    this.requestId = requestId && attempt(() => decodeURIComponent(requestId), requestId);
    this.#response = response;
  }

  header(name: string): string | undefined {
    return this.request.headers[name] as string | undefined;
  }

  async body(): Promise<Buffer> {
    const parts: Buffer[] = [];
    for await (const part of this.request) parts.push(part);
    return Buffer.concat(parts);
  }

  onClose(listener: () => void): void {
    this.#response.once("close", listener);
  }

  reply(status: number, body: Uint8Array | string, headers: Readonly<Record<string, string>> = {}): void {
    this.onReply(status);
    if (this.dropsReply) return this.cut();
    const size = Buffer.byteLength(body);
    const framing = size > CHUNKING_THRESHOLD ? { "Transfer-Encoding": "chunked" } : { "Content-Length": size };
    this.#response
      .writeHead(status, { "Content-Type": "application/json", ...headers, ...framing })
      .end(Buffer.from(body));
  }

  accept(): void {
    this.reply(202, '{"status":"OK"}');
  }

  refuse(status: number, errorType: string, errorMessage: string): void {
    this.reply(status, JSON.stringify({ errorMessage, errorType }));
  }

  cut(): void {
    this.request.socket.destroy();
  }
}
