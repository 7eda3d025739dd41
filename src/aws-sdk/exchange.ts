// One request on a socket from a node:https agent. The agent connects, checks certificates and
// pools as ever. This stands in for ClientRequest and IncomingMessage, which cost more than TLS does.

import type { Agent } from "node:https";
import type { Socket } from "node:net";
import { type Head, type ParsedReply, ReplyParser } from "../runtime/reply-parser.js";

const { Readable } = process.getBuiltinModule("node:stream");

export interface Outgoing {
  readonly host: string;
  readonly port: number;
  readonly hostHeader: string;
  /** The head and the body. */
  readonly bytes: Uint8Array;
  /** How long the socket may be silent. */
  readonly idleLimitMs: number | undefined;
}

export interface Incoming {
  readonly statusCode: number;
  readonly reason: string;
  readonly headers: Record<string, string>;
  readonly body: ReplyBody;
}

/** As in the SDK, a quick call never pays for the timer of the socket. */
const WATCH_AFTER_MS = 3000;

export class ReplyBody extends Readable {
  /** Set if it all came at once, so that a collector need not stream it. */
  whole: Uint8Array | undefined;
  onRead: () => void = () => {};

  override _read(): void {
    const { whole } = this;
    if (!whole) return this.onRead();
    this.whole = undefined;
    this.onRead = (): void => {};
    if (whole.length > 0) this.push(whole);
    this.push(null);
  }
}

export function exchange(agent: Agent, request: Outgoing): Promise<Incoming> {
  return new Promise((resolve, reject) => {
    const { host, port } = request;
    (agent as Agent & { addRequest(request: Exchange, options: object): void }).addRequest(
      new Exchange(request, resolve, reject),
      { host, port, path: null },
    );
  });
}

/** Its public members are those that an agent uses of a ClientRequest. */
class Exchange {
  readonly shouldKeepAlive = true;
  res: Incoming | undefined;
  readonly #request: Outgoing;
  readonly #resolve: (response: Incoming) => void;
  readonly #reject: (error: Error) => void;
  readonly #parser = new ReplyParser();
  #socket!: Socket;
  #watching: Timer | undefined;
  #isOver = false;

  constructor(request: Outgoing, resolve: (response: Incoming) => void, reject: (error: Error) => void) {
    this.#request = request;
    this.#resolve = resolve;
    this.#reject = reject;
  }

  getHeader(): string {
    return this.#request.hostHeader;
  }

  onSocket(socket: Socket, error?: Error): void {
    if (error) return this.#reject(error);
    this.#socket = Object.assign(socket, { _httpMessage: this });
    socket.on("data", this.#onData).on("error", this.#fail).on("end", this.#onEnd).on("close", this.#onEnd);
    socket.write(this.#request.bytes);
    if (this.#request.idleLimitMs) this.#watching = setTimeout(this.#watch, WATCH_AFTER_MS);
  }

  readonly #watch = (): void => {
    const socket = this.#socket;
    if (socket.connecting) socket.once("connect", this.#watch);
    else if (!this.#isOver) socket.setTimeout(this.#request.idleLimitMs ?? 0, this.#onSilence);
  };

  readonly #onSilence = (): void => {
    const message = `@smithy/node-http-handler - the request socket timed out after ${this.#request.idleLimitMs} ms of inactivity (service default socket timeout).`;
    this.#fail(Object.assign(new Error(message), { name: "TimeoutError" }));
  };

  readonly #onData = (data: Buffer): void => {
    try {
      const reply = this.#parser.push(data);
      if (reply) return this.#finish(reply, true);
      const { head, parts = [] } = this.#parser.take() ?? {};
      if (!head) return;
      const { body } = this.res ?? this.#respond(head);
      for (const part of parts) if (!body.push(part)) this.#socket.pause();
    } catch (error) {
      this.#fail(error as Error);
    }
  };

  readonly #onEnd = (): void => {
    const reply = this.#parser.close();
    if (reply) this.#finish(reply, false);
    else this.#fail(Object.assign(new Error(this.res ? "aborted" : "socket hang up"), { code: "ECONNRESET" }));
  };

  readonly #fail = (error: Error): void => {
    if (this.#isOver) return;
    this.#end(false);
    const body = this.res?.body;
    // As an IncomingMessage does, it reports an error only to someone who listens.
    if (body) body.destroy(body.listenerCount("error") > 0 ? error : undefined);
    else this.#reject(error);
  };

  #respond(head: Head): Incoming {
    const headers: Record<string, string> = {};
    for (const [name, value] of head.fields()) {
      headers[name] = Object.hasOwn(headers, name)
        ? `${headers[name]}${name === "set-cookie" ? "," : ", "}${value}`
        : value;
    }
    const body = new ReplyBody();
    if (!this.#isOver) {
      body.onRead = (): void => void (this.#isOver || this.#socket.resume());
      body.once("close", () => this.#isOver || this.#end(false));
    }
    this.res = { statusCode: head.status, reason: head.reason, headers, body };
    this.#resolve(this.res);
    return this.res;
  }

  #finish({ headers: head, body: rest, isReusable }: ParsedReply, isOpen: boolean): void {
    const begun = this.res?.body;
    this.#isOver = true;
    if (begun) {
      if (rest.length > 0) begun.push(rest);
      begun.push(null);
    } else this.#respond(head).body.whole = rest;
    this.#end(isOpen && isReusable);
  }

  #end(isReusable: boolean): void {
    const socket = this.#socket;
    this.#isOver = true;
    clearTimeout(this.#watching);
    socket.off("data", this.#onData).off("end", this.#onEnd).off("close", this.#onEnd).off("timeout", this.#onSilence);
    // A server can answer before it has read all of the request.
    if (!isReusable || socket.writableLength > 0) return void socket.destroy();
    socket.off("error", this.#fail).resume().emit("free");
  }
}
