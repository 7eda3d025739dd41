// One TCP connection that speaks HTTP/1.1. It keeps the process alive only while someone waits on
// it, so that an empty event loop still means that the handler has nothing left to do.

import type { Socket } from "bun";
import { ReplyParser } from "./reply-parser.js";
import { type Body, toBytes } from "./service.js";
import type { HeaderRecord, HttpReply } from "./transport.js";

export function headerLines(headers: HeaderRecord): string {
  let lines = "";
  for (const name in headers) lines += `${name}: ${headers[name]}\r\n`;
  return lines;
}

export class Connection {
  readonly #parser = new ReplyParser();
  #socket!: Socket;
  #failure: Error | undefined;
  #reply: HttpReply | undefined;
  /** Called when there is room to write, a reply, or a failure. */
  #wake: (() => void) | undefined;

  static async open(address: string): Promise<Connection> {
    const colon = address.lastIndexOf(":");
    const connection = new Connection();
    connection.#socket = await Bun.connect({
      hostname: address.slice(0, colon).replace(/^\[|\]$/g, ""),
      port: Number(address.slice(colon + 1)),
      socket: {
        data: (_, data) => connection.#receive(data),
        drain: () => connection.#wake?.(),
        close: (_, error) => connection.#closed(error),
        error: (_, error) => connection.close(error),
      },
    });
    connection.#socket.setNoDelay(true);
    connection.#socket.unref();
    return connection;
  }

  /** False once it has closed, and once the server has answered: it may stop reading then. */
  get writable(): boolean {
    return !this.#failure && !this.#reply;
  }

  /** Returns a promise only if the socket is full. Drops the data when no longer `writable`. */
  write(data: Body): Promise<void> | undefined {
    if (!this.writable) return undefined;
    const written = this.#socket.write(data);
    const size = typeof data === "string" ? Buffer.byteLength(data) : data.length;
    return written < size ? this.#writeRest(toBytes(data), Math.max(written, 0)) : undefined;
  }

  async reply(): Promise<HttpReply> {
    while (this.writable) await this.#change();
    const reply = this.#reply;
    if (!reply) throw this.#failure;
    this.#reply = undefined;
    return reply;
  }

  close(reason: Error = new Error("The connection was closed")): void {
    this.#failure ??= reason;
    this.#socket.terminate();
    this.#wake?.();
  }

  async #writeRest(bytes: Uint8Array, start: number): Promise<void> {
    for (let offset = start; offset < bytes.length; ) {
      await this.#change();
      // Half a request is out, so nothing else can follow it.
      if (!this.writable) return this.close();
      offset += Math.max(this.#socket.write(bytes.subarray(offset)), 0);
    }
  }

  #change(): Promise<void> {
    this.#socket.ref();
    return new Promise((resolve) => {
      this.#wake = (): void => {
        this.#wake = undefined;
        this.#socket.unref();
        resolve();
      };
    });
  }

  #receive(data: Buffer): void {
    try {
      const reply = this.#parser.push(data);
      if (!reply) return;
      this.#reply = reply;
      this.#wake?.();
    } catch (error) {
      this.close(error as Error);
    }
  }

  #closed(error: Error | undefined): void {
    if (!error && !this.#failure) this.#reply ??= this.#parser.close();
    this.#failure ??= error ?? new Error("The Runtime API closed the connection");
    this.#wake?.();
  }
}
