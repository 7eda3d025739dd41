// Streamed replies. They always use a socket, because `fetch` cannot send trailers.

import { type Connection, headerLines } from "./connection.js";
import { ERROR_TRAILER_NAMES, errorTrailers } from "./error-headers.js";
import type { ErrorReport } from "./errors.js";
import type { Invocation } from "./invocation.js";
import { concat, type StreamedReply, toBytes } from "./service.js";
import type { HeaderRecord, HttpReply } from "./transport.js";

export { Connection } from "./connection.js";

export interface StreamRequest {
  readonly path: string;
  readonly headers: HeaderRecord;
  readonly invocation: Invocation;
  readonly reply: StreamedReply;
  /** Logs what the stream threw, and describes it for the caller. */
  readonly report: (error: unknown) => ErrorReport;
}

const CRLF = toBytes("\r\n");

/** Takes a chunk only when the last one has left, so a slow reader slows the handler. */
export async function postStream(connection: Connection, request: StreamRequest): Promise<HttpReply> {
  const { path, invocation, reply } = request;
  const headers = headerLines({
    ...request.headers,
    "Content-Type": reply.contentType,
    "Lambda-Runtime-Function-Response-Mode": "streaming",
    "Transfer-Encoding": "chunked",
    Trailer: ERROR_TRAILER_NAMES,
  });
  await connection.write(`POST ${path} HTTP/1.1\r\n${headers}\r\n`);

  const chunks = reply.chunks[Symbol.asyncIterator]();
  let trailers = "";
  try {
    while (connection.writable) {
      const { done, value } = await invocation.guard(chunks.next());
      if (done) break;
      const bytes = toBytes(value);
      // An empty chunk would end the body.
      if (bytes.length) await connection.write(concat([toBytes(`${bytes.length.toString(16)}\r\n`), bytes, CRLF]));
    }
    // If Lambda stopped listening, this lets the handler clean up.
    await invocation.guard(chunks.return?.());
  } catch (error) {
    trailers = headerLines(errorTrailers(request.report(error)));
  }

  try {
    await connection.write(`0\r\n${trailers}\r\n`);
    return await connection.reply();
  } finally {
    connection.close();
  }
}
