import { Connection, headerLines } from "./connection.js";
import { type Body, concat, toBytes } from "./service.js";
import type { HeaderRecord, HttpReply, Transport } from "./transport.js";

/** Below this, joining head and body costs less than a second write. */
const JOIN_LIMIT = 16_384;

export class SocketTransport implements Transport {
  readonly #address: string;
  #connection: Connection | undefined;
  #cancelled = false;

  constructor(address: string) {
    this.#address = address;
  }

  get(path: string): Promise<HttpReply> {
    return this.#send(`GET ${path} HTTP/1.1\r\nHost: ${this.#address}\r\n\r\n`);
  }

  post(path: string, headers: HeaderRecord, body: Body): Promise<HttpReply> {
    const content = body.length < JOIN_LIMIT ? body : toBytes(body);
    const size = typeof content === "string" ? Buffer.byteLength(content) : content.length;
    const head = `POST ${path} HTTP/1.1\r\nHost: ${this.#address}\r\n${headerLines(headers)}Content-Length: ${size}\r\n\r\n`;
    if (typeof content === "string") return this.#send(head + content);
    return size < JOIN_LIMIT ? this.#send(concat([toBytes(head), content])) : this.#send(head, content);
  }

  cancel(): void {
    this.#cancelled = true;
    this.#connection?.close();
  }

  async #send(first: Body, second?: Body): Promise<HttpReply> {
    if (!this.#connection?.writable) {
      this.#cancelled = false;
      this.#connection?.close();
      this.#connection = await Connection.open(this.#address);
      if (this.#cancelled) this.#connection.close();
    }
    const connection = this.#connection;
    const writing = connection.write(first);
    if (writing) await writing;
    if (second) await connection.write(second);
    const reply = await connection.reply();
    // A refusal may leave part of our body unread.
    if (reply.status >= 400 || reply.headers.get("connection") === "close") connection.close();
    return reply;
  }
}
