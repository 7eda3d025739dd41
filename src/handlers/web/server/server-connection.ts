// A connection to the user's server. It gives a Response as soon as the head has come.

import type { Socket } from "bun";
import { type Head, type ParsedReply, ReplyParser } from "../../../runtime/reply-parser.js";

export type Address = { readonly hostname: string; readonly port: number } | { readonly unix: string };

const BODILESS = [204, 205, 304];

export class ServerConnection {
  isOpen = true;
  #socket!: Socket;
  #parser = new ReplyParser();
  #unsent: Uint8Array | undefined;
  #response: PromiseWithResolvers<Response> | undefined;
  #body: ReadableStreamDefaultController<Uint8Array> | undefined;
  /** Called when a reply is over and the connection can take another. */
  readonly #onFree: (connection: ServerConnection) => void;

  private constructor(onFree: (connection: ServerConnection) => void) {
    this.#onFree = onFree;
  }

  static async open(address: Address, onFree: (connection: ServerConnection) => void): Promise<ServerConnection> {
    const connection = new ServerConnection(onFree);
    connection.#socket = await Bun.connect({
      ...(address as { unix: string }),
      socket: {
        data: (_, data) => connection.#receive(data),
        drain: () => connection.#write(),
        close: () => connection.#closed(),
      },
    });
    connection.#socket.setNoDelay(true);
    return connection;
  }

  send(request: Uint8Array, method: string): Promise<Response> {
    this.#parser = new ReplyParser(method === "HEAD");
    this.#response = Promise.withResolvers();
    this.#unsent = request;
    this.#write();
    return this.#response.promise;
  }

  #write(): void {
    const rest = this.#unsent?.subarray(Math.max(this.#socket.write(this.#unsent), 0));
    this.#unsent = rest?.length ? rest : undefined;
  }

  #receive(data: Buffer): void {
    try {
      const reply = this.#parser.push(data);
      if (reply) return this.#finish(reply);
      const { head, parts = [] } = this.#parser.take() ?? {};
      if (head && !this.#body) this.#respond(head, this.#stream());
      for (const part of parts) this.#body?.enqueue(part);
      if ((this.#body?.desiredSize ?? 1) <= 0) this.#socket.pause();
    } catch (error) {
      this.#fail(error);
    }
  }

  #stream(): ReadableStream<Uint8Array> {
    return new ReadableStream({
      start: (controller) => {
        this.#body = controller;
      },
      pull: () => void (this.isOpen && this.#socket.resume()),
      cancel: () => this.#body && this.#fail(undefined),
    });
  }

  #respond(head: Head, body: ReadableStream<Uint8Array> | Uint8Array): void {
    const init = { status: head.status, statusText: head.reason, headers: head.fields() };
    this.#response?.resolve(new Response(BODILESS.includes(head.status) ? null : body, init));
  }

  #finish({ headers, body, isReusable }: ParsedReply): void {
    if (!this.#body) this.#respond(headers, body);
    else if (body.length > 0) this.#body.enqueue(body);
    this.#body?.close();
    this.#body = undefined;
    // A server can answer before it has read all of the request.
    if (!this.isOpen || this.#unsent || !isReusable) return this.#fail(undefined);
    this.#socket.resume();
    this.#onFree(this);
  }

  #closed(): void {
    const reply = this.isOpen && this.#parser.close();
    this.isOpen = false;
    if (reply) this.#finish(reply);
    else this.#fail(new Error("The server closed the connection before its response was whole"));
  }

  #fail(error: unknown): void {
    const [wasOpen, body] = [this.isOpen, this.#body];
    [this.isOpen, this.#body] = [false, undefined];
    this.#response?.reject(error);
    body?.error(error);
    if (wasOpen) this.#socket.terminate();
  }
}
