// A Function URL. It streams if the function does, where the real one needs its invoke mode set.

import type { APIGatewayProxyStructuredResultV2 as Envelope } from "aws-lambda";
import { attempt } from "../../runtime/errors.js";
import { HTTP_STREAM_TYPE, PRELUDE_END } from "../../runtime/prelude.js";
import { JSON_TYPE, toBytes } from "../../runtime/service.js";
import { MAX_EVENT } from "../emulator/limits.js";
import type { Invoker } from "../emulator/local-function.js";
import type { Outcome } from "../emulator/outcome.js";
import { BodyWriter } from "./body-writer.js";
import { urlEvent } from "./url-event.js";

const BODILESS = [204, 205, 304];
/** The server works these out itself. */
const FRAMING = ["connection", "content-length", "transfer-encoding"];

export async function functionUrl(request: Request, target: Invoker): Promise<Response> {
  const requestId = crypto.randomUUID();
  const event = toBytes(JSON.stringify(await urlEvent(request, requestId)));
  if (event.length > MAX_EVENT) {
    const Message = `The request makes an event of ${event.length} bytes, and at most ${MAX_EVENT} fit`;
    return Response.json({ Message }, { status: 413 });
  }
  const reply = new UrlReply(request);
  const onChunk = (chunk: Uint8Array, contentType: string): Promise<void> => reply.add(chunk, contentType);
  target.invoke(event, { requestId, onChunk, onAnswer: (outcome) => reply.finish(outcome) }).catch(reply.head.reject);
  const response = await reply.head.promise;
  response.headers.set("x-amzn-RequestId", requestId);
  return response;
}

class UrlReply {
  readonly head = Promise.withResolvers<Response>();
  readonly #request: Request;
  readonly #body: BodyWriter;
  /** What has come of the prelude. Undefined once the head is out. */
  #held: Buffer | undefined = Buffer.alloc(0);
  #hasBody = false;

  constructor(request: Request) {
    this.#request = request;
    this.#body = new BodyWriter(request);
  }

  async add(chunk: Uint8Array, contentType: string): Promise<void> {
    const content = this.#held ? this.#open(Buffer.concat([this.#held, chunk]), contentType) : chunk;
    if (this.#hasBody && content.length > 0) await this.#body.write(content);
  }

  finish(outcome: Outcome): void {
    if (!this.#held) void (outcome.error ? this.#body.abort() : this.#body.end());
    // The real one hides the error, but here its author is the one who asks.
    else if (outcome.error) this.head.resolve(Response.json(outcome.error, { status: 502 }));
    else if (this.#held.length > 0) this.head.resolve(badGateway("The stream ended inside its prelude"));
    else this.#send(() => bufferedResponse(outcome));
  }

  /** Sends the head if it is whole, and returns what follows it. */
  #open(start: Buffer, contentType: string): Uint8Array {
    const hasPrelude = contentType === HTTP_STREAM_TYPE;
    const end = hasPrelude ? start.indexOf(PRELUDE_END) : 0;
    this.#held = end < 0 ? start : undefined;
    if (this.#held) return new Uint8Array();
    this.#send(() => {
      const head = hasPrelude
        ? JSON.parse(start.toString("utf8", 0, end))
        : { headers: { "content-type": contentType } };
      const response = toResponse(head, this.#request.method === "HEAD" ? null : this.#body.readable);
      this.#hasBody = response.body !== null;
      return response;
    });
    return hasPrelude ? start.subarray(end + PRELUDE_END.length) : start;
  }

  #send(make: () => Response): void {
    try {
      this.head.resolve(make());
    } catch (error) {
      this.head.resolve(badGateway(`The function's reply is not valid HTTP: ${(error as Error).message}`));
    }
  }
}

function bufferedResponse(outcome: Outcome): Response {
  const value = attempt(() => outcome.json<Envelope | string | null>(), null);
  if (typeof value === "string") return toResponse({}, value);
  if (value?.statusCode === undefined) return toResponse({}, outcome.body);
  const { body = "", isBase64Encoded } = value;
  const text = typeof body === "string" ? body : body === null ? "" : JSON.stringify(body);
  return toResponse(value, isBase64Encoded ? Buffer.from(text, "base64") : text);
}

function toResponse({ statusCode = 200, headers, cookies }: Envelope, body: Bun.BodyInit | null): Response {
  const all = new Headers({ "content-type": JSON_TYPE });
  for (const [name, value] of Object.entries(headers ?? {})) all.set(name, String(value));
  for (const cookie of cookies ?? []) all.append("set-cookie", cookie);
  for (const name of FRAMING) all.delete(name);
  const status = Number(statusCode);
  return new Response(BODILESS.includes(status) ? null : body, { status, headers: all });
}

function badGateway(Message: string): Response {
  return Response.json({ Message }, { status: 502 });
}
