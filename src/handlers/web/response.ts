import { attempt } from "../../runtime/errors.js";
import { fillerFor, HTTP_STREAM_TYPE, prelude } from "../../runtime/prelude.js";
import { type Body, BYTES_TYPE, type StreamedReply, toBytes } from "../../runtime/service.js";
import type { ResponseHead } from "./format.js";

type WriteHead = (head: ResponseHead) => object;

/** They describe a connection that Lambda's front end owns. */
const HOP_BY_HOP = ["connection", "keep-alive", "transfer-encoding"];
const TEXT_TYPE = /^text\/|[/+](json|xml|javascript|yaml|graphql|x-ndjson|x-www-form-urlencoded)\s*(;|$)/i;
const decoder = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });

export async function bufferedReply(response: Response, method: string, write: WriteHead): Promise<string> {
  // Before the body is read, as reading it can clear a type that only the body implies.
  const head = headOf(response);
  const content = method === "HEAD" ? await discard(response) : await response.arrayBuffer();
  const bytes = Buffer.from(content);
  const text = asText(bytes, head.headers);
  return JSON.stringify({
    ...write(bytes.length > 0 ? typed(head, text !== undefined) : head),
    body: text ?? bytes.toString("base64"),
    isBase64Encoded: text === undefined,
  });
}

export async function streamedReply(response: Response, method: string, write: WriteHead): Promise<StreamedReply> {
  const head = headOf(response);
  if (method === "HEAD") await discard(response);
  const body: AsyncIterable<Body> | Body[] = (method !== "HEAD" && response.body) || [];
  const filler = method === "HEAD" ? "" : fillerFor(head.status);
  const { "content-length": length, ...unsized } = head.headers;
  const sent = length === "0" && filler ? { ...head, headers: unsized } : head;
  async function* chunks(): AsyncIterable<Body> {
    // Only a response without a type waits for its first chunk, which then tells the type.
    let isHeadOut = "content-type" in head.headers;
    let isEmpty = true;
    if (isHeadOut) yield prelude(write(sent));
    for await (const chunk of body) {
      if (!isHeadOut) yield prelude(write(typed(sent, asText(toBytes(chunk), head.headers) !== undefined)));
      isHeadOut = true;
      isEmpty &&= chunk.length === 0;
      yield chunk;
    }
    if (!isHeadOut) yield prelude(write(sent));
    if (isEmpty) yield filler;
  }
  return { contentType: HTTP_STREAM_TYPE, chunks: chunks() };
}

function headOf(response: Response): ResponseHead {
  const { status, statusText, url } = response;
  // A response that came from `fetch` has been decompressed, yet keeps the headers of what was sent.
  const stale = url && response.headers.has("content-encoding") ? ["content-encoding", "content-length"] : [];
  const dropped = ["set-cookie", ...HOP_BY_HOP, ...stale];
  const headers = [...response.headers].filter(([name]) => !dropped.includes(name));
  return { status, statusText, headers: Object.fromEntries(headers), cookies: response.headers.getSetCookie() };
}

/** Without a type API Gateway says JSON, and Bun gives a string body its type only when serving it. */
function typed(head: ResponseHead, isText: boolean): ResponseHead {
  const type = head.headers["content-type"] || (isText ? "text/plain;charset=utf-8" : BYTES_TYPE);
  return { ...head, headers: { ...head.headers, "content-type": type } };
}

async function discard(response: Response): Promise<ArrayBuffer> {
  await response.body?.cancel();
  return new ArrayBuffer(0);
}

/** Text goes as text, because a REST API decodes base64 only for the types that it is told to. */
function asText(bytes: Uint8Array, headers: ResponseHead["headers"]): string | undefined {
  const { "content-type": type, "content-encoding": encoding = "identity" } = headers;
  if (bytes.length === 0) return "";
  if (encoding !== "identity" || (type ? !TEXT_TYPE.test(type) : bytes.includes(0))) return undefined;
  return attempt(() => decoder.decode(bytes), undefined);
}
