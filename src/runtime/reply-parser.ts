// Reads HTTP/1.1 replies from bytes that may be split anywhere.

import type { HeaderSource } from "./invocation.js";
import { concat } from "./service.js";
import type { HttpReply } from "./transport.js";

const [CR, LF] = [13, 10];
const MAX_HEAD = 1 << 20;
const MAX_BODY = 256 << 20;

/** Looks headers up in the head's text, which is cheaper than splitting all of them out. */
export class Head implements HeaderSource {
  readonly status: number;
  readonly #text: string;
  readonly #lowerCase: string;

  /** `text` ends in one CRLF. */
  constructor(text: string) {
    if (!/^HTTP\/1\.[01] [1-5]\d\d[ \r]/.test(text)) throw malformed("status line");
    this.status = Number(text.slice(9, 12));
    this.#text = text;
    this.#lowerCase = text.toLowerCase();
  }

  get(name: string): string | null {
    const at = this.#lowerCase.indexOf(`\n${name}:`);
    if (at < 0) return null;
    let start = at + name.length + 2;
    let end = this.#text.indexOf("\r\n", start);
    // Not trim(), which also takes 0xA0, a byte of many UTF-8 characters.
    while (start < end && this.#text.charCodeAt(start) <= 32) start++;
    while (start < end && this.#text.charCodeAt(end - 1) <= 32) end--;
    return this.#text.slice(start, end);
  }

  get reason(): string {
    return this.#text.slice("HTTP/1.1 200 ".length, Math.max(this.#text.indexOf("\r\n"), "HTTP/1.1 200 ".length));
  }

  get keepsAlive(): boolean {
    const connection = this.get("connection") ?? "";
    return this.#text.startsWith("HTTP/1.0") ? /keep-alive/i.test(connection) : !/close/i.test(connection);
  }

  /** In order, with their names in lower case. */
  fields(): [name: string, value: string][] {
    const lines = this.#text.split("\r\n").slice(1, -1);
    return lines.map((line) => {
      const colon = line.indexOf(":");
      return [line.slice(0, colon).toLowerCase(), line.slice(colon + 1).replace(/^[ \t]+|[ \t]+$/g, "")];
    });
  }
}

export interface ParsedReply extends HttpReply {
  readonly headers: Head;
  /** False if the server will close the connection, or has sent more than the reply, after which it cannot be trusted. */
  readonly isReusable: boolean;
}

type Expecting = "head" | "body" | "chunk-size" | "chunk" | "chunk-end" | "trailer" | "close" | "nothing";

export class ReplyParser {
  #expecting: Expecting = "head";
  #head: Head | undefined;
  /** The start of a head or line whose end has not come. */
  #partial: Buffer | undefined;
  #parts: Uint8Array[] = [];
  #remaining = 0;
  readonly #isForHead: boolean;

  /** The reply to a HEAD request has a length, and no body. */
  constructor(isForHead = false) {
    this.#isForHead = isForHead;
  }

  /** Returns the reply once it is whole, and is then ready for another. Throws on anything but HTTP. */
  push(received: Buffer): ParsedReply | undefined {
    const data = this.#partial ? Buffer.concat([this.#partial, received]) : received;
    this.#partial = undefined;
    let offset = 0;
    while (offset < data.length) {
      const expecting = this.#expecting;
      if (expecting === "nothing") return { ...this.#finish(), isReusable: false };
      const isContent = expecting === "body" || expecting === "chunk" || expecting === "close";
      offset = isContent ? this.#readContent(data, offset) : this.#readText(data, offset);
    }
    return this.#expecting === "nothing" ? this.#finish() : undefined;
  }

  /** What has come of a reply that is not whole yet. `push` leaves these parts out of its body. */
  take(): { readonly head: Head; readonly parts: Uint8Array[] } | undefined {
    return this.#expecting === "head" ? undefined : { head: this.#head as Head, parts: this.#parts.splice(0) };
  }

  /** The connection has closed, which completes a reply that gave no length. */
  close(): ParsedReply | undefined {
    return this.#expecting === "close" ? this.#finish() : undefined;
  }

  #readContent(data: Buffer, offset: number): number {
    const size = Math.min(this.#remaining, data.length - offset);
    this.#parts.push(new Uint8Array(data.buffer, data.byteOffset + offset, size));
    this.#remaining -= size;
    if (this.#remaining === 0) this.#expecting = this.#expecting === "chunk" ? "chunk-end" : "nothing";
    return offset + size;
  }

  #readText(data: Buffer, offset: number): number {
    const isHead = this.#expecting === "head";
    // Some servers send a line break after a reply, and it may come late.
    if (isHead && (data[offset] === CR || data[offset] === LF)) return offset + 1;
    const end = data.indexOf(isHead ? "\r\n\r\n" : "\r\n", offset, "latin1");
    if (end < 0) {
      if (data.length - offset > MAX_HEAD) throw malformed("head");
      this.#partial = data.subarray(offset);
      return data.length;
    }
    if (isHead) this.#onHead(new Head(data.toString("latin1", offset, end + 2)));
    else this.#onLine(data.toString("latin1", offset, end));
    return end + (isHead ? 4 : 2);
  }

  #onHead(head: Head): void {
    if (head.status < 200) return;
    this.#head = head;
    const length = head.get("content-length");
    if (this.#isForHead || head.status === 204 || head.status === 304) {
      this.#expecting = "nothing";
    } else if (head.get("transfer-encoding")?.toLowerCase() === "chunked") {
      this.#expecting = "chunk-size";
    } else if (length === null) {
      this.#remaining = Number.POSITIVE_INFINITY;
      this.#expecting = "close";
    } else {
      this.#remaining = parseSize(/^\d+$/.exec(length), 10);
      this.#expecting = this.#remaining ? "body" : "nothing";
    }
  }

  #onLine(line: string): void {
    if (this.#expecting === "chunk-size") {
      this.#remaining = parseSize(/^[\da-f]+(?=$|[ \t;])/i.exec(line), 16);
      this.#expecting = this.#remaining ? "chunk" : "trailer";
    } else if (this.#expecting === "chunk-end") {
      if (line) throw malformed("chunk");
      this.#expecting = "chunk-size";
    } else if (!line) {
      this.#expecting = "nothing";
    }
  }

  #finish(): ParsedReply {
    const head = this.#head as Head;
    const body = concat(this.#parts);
    this.#parts = [];
    this.#expecting = "head";
    return { status: head.status, headers: head, body, isReusable: head.keepsAlive };
  }
}

function parseSize(digits: RegExpExecArray | null, radix: number): number {
  const size = digits ? Number.parseInt(digits[0], radix) : Number.NaN;
  if (!(size <= MAX_BODY)) throw malformed("length");
  return size;
}

function malformed(part: string): Error {
  return new Error(`The server sent a reply with a malformed ${part}`);
}
