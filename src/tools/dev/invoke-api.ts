// Lambda's Invoke API, as the AWS SDKs and CLI call it.

import { EventStreamCodec } from "@smithy/eventstream-codec";
import { attempt } from "../../runtime/errors.js";
import { BYTES_TYPE, JSON_TYPE, toBytes } from "../../runtime/service.js";
import type { InvokeOptions } from "../emulator/call.js";
import { MAX_ASYNC_EVENT, MAX_EVENT } from "../emulator/limits.js";
import type { Invoker, Report } from "../emulator/local-function.js";
import type { Outcome } from "../emulator/outcome.js";
import { BodyWriter } from "./body-writer.js";
import type { ServedFunction } from "./served.js";

const ROUTE =
  /^\/(?:2015-03-31\/functions\/([^/]+)\/invocations|2021-11-15\/functions\/([^/]+)\/response-streaming-invocations)\/?$/;
const MAX_CLIENT_CONTEXT = 3583;
const LOG_TAIL_BYTES = 4096;

const decoder = new TextDecoder("utf-8", { fatal: true });
const codec = new EventStreamCodec((bytes) => Buffer.from(bytes).toString(), toBytes);

class Refusal extends Error {
  readonly status: number;

  constructor(status: number, type: string, message: string) {
    super(message);
    this.name = type;
    this.status = status;
  }
}

/** Undefined if the request is not for this API. */
export async function invokeApi(request: Request, functions: readonly ServedFunction[]): Promise<Response | undefined> {
  const [, bufferedName, streamingName] =
    (request.method === "POST" && ROUTE.exec(new URL(request.url).pathname)) || [];
  const name = bufferedName ?? streamingName;
  if (!name) return undefined;
  const requestId = crypto.randomUUID();
  const response = await serve(request, functions, name, !bufferedName, requestId).catch(refuse);
  response.headers.set("x-amzn-RequestId", requestId);
  return response;
}

async function serve(
  request: Request,
  functions: readonly ServedFunction[],
  name: string,
  streams: boolean,
  requestId: string,
): Promise<Response> {
  const type = request.headers.get("x-amz-invocation-type") ?? "RequestResponse";
  const types = ["RequestResponse", "DryRun", ...(streams ? [] : ["Event"])];
  const bytes = await request.bytes();
  if (!types.includes(type))
    throw new Refusal(400, "ValidationException", `InvocationType must be one of: ${types.join(", ")}`);
  const target = findFunction(name, functions);
  const event = checkedEvent(bytes, type === "Event" ? MAX_ASYNC_EVENT : MAX_EVENT);
  const options = { requestId, tenantId: request.headers.get("x-amz-tenant-id") ?? undefined };
  if (type === "DryRun") return new Response(null, { status: 204 });
  if (type === "Event") {
    void target.invoke(event, options);
    return new Response(null, { status: 202 });
  }

  const clientContext = parseClientContext(request.headers.get("x-amz-client-context"));
  const wantsLog = request.headers.get("x-amz-log-type") === "Tail";
  const invoke = (more?: InvokeOptions): Promise<Answer> =>
    answerOf(target, event, { ...options, clientContext, ...more }, wantsLog);
  const response = streams ? streamedResponse(request, invoke) : bufferedResponse(await invoke());
  response.headers.set("X-Amz-Executed-Version", "$LATEST");
  return response;
}

interface Answer {
  readonly outcome: Outcome;
  readonly logTail?: string;
}

/** The caller need not wait for work after the reply, unless it wants the log. */
function answerOf(target: Invoker, event: Uint8Array, options: InvokeOptions, wantsLog: boolean): Promise<Answer> {
  const withLog = ({ outcome, logs }: Report): Answer => ({
    outcome,
    logTail: Buffer.from(`${logs.join("\n")}\n`)
      .subarray(-LOG_TAIL_BYTES)
      .toString("base64"),
  });
  return new Promise((resolve, reject) => {
    const onAnswer = wantsLog ? undefined : (outcome: Outcome): void => resolve({ outcome });
    target
      .invoke(event, { ...options, onAnswer })
      .then(withLog)
      .then(resolve, reject);
  });
}

function bufferedResponse({ outcome, logTail }: Answer): Response {
  const { body, error, streamed } = outcome;
  const headers = {
    "Content-Type": JSON_TYPE,
    ...(error && { "X-Amz-Function-Error": "Unhandled" }),
    ...(logTail && { "X-Amz-Log-Result": logTail }),
  };
  return new Response(error && streamed ? JSON.stringify(error) : body, { headers });
}

function streamedResponse(request: Request, invoke: (options: InvokeOptions) => Promise<Answer>): Response {
  const writer = new BodyWriter(request);
  const send = (eventType: string, contentType: string, body: Uint8Array): Promise<void> => {
    const fields = Object.entries({ ":message-type": "event", ":event-type": eventType, ":content-type": contentType });
    const headers = Object.fromEntries(fields.map(([name, value]) => [name, { type: "string", value } as const]));
    return writer.write(codec.encode({ headers, body }));
  };
  const onChunk = (chunk: Uint8Array): Promise<void> => send("PayloadChunk", BYTES_TYPE, chunk);
  const complete = async ({ outcome: { body, error }, logTail }: Answer): Promise<void> => {
    if (!error && body.length > 0) await onChunk(body);
    const result = { ErrorCode: error?.errorType, ErrorDetails: error && JSON.stringify(error), LogResult: logTail };
    await send("InvokeComplete", JSON_TYPE, toBytes(JSON.stringify(result)));
    await writer.end();
  };
  invoke({ onChunk }).then(complete, () => writer.abort());
  return new Response(writer.readable, { headers: { "Content-Type": "application/vnd.amazon.eventstream" } });
}

/** It may be an ARN, and may end in a version or alias, all of which mean the local code. */
function findFunction(encoded: string, functions: readonly ServedFunction[]): Invoker {
  const given = attempt(() => decodeURIComponent(encoded), encoded);
  const [name = ""] = given.replace(/^.*?:function:/, "").split(":");
  const found = functions.find(({ label }) => label === name) ?? functions.find(({ names }) => names.includes(name));
  if (found) return found.history;
  const known = functions.map(({ names }) => names.join(" or ")).join(", ");
  throw new Refusal(404, "ResourceNotFoundException", `Function not found: ${given}. Here there is: ${known}`);
}

function checkedEvent(bytes: Uint8Array, limit: number): Uint8Array {
  if (bytes.length > limit) {
    throw new Refusal(413, "RequestTooLargeException", `The event has ${bytes.length} bytes, and at most ${limit} fit`);
  }
  if (bytes.length === 0) return toBytes("{}");
  if (attempt(() => JSON.parse(decoder.decode(bytes)), undefined) !== undefined) return bytes;
  throw new Refusal(400, "InvalidRequestContentException", "Could not parse request body into json");
}

function parseClientContext(header: string | null): object | undefined {
  if (!header) return undefined;
  const context: unknown = attempt(() => JSON.parse(Buffer.from(header, "base64").toString()), undefined);
  if (header.length <= MAX_CLIENT_CONTEXT && typeof context === "object" && context) return context;
  const message = `Client context must be a JSON object in base64, of at most ${MAX_CLIENT_CONTEXT} bytes`;
  throw new Refusal(400, "InvalidRequestContentException", message);
}

function refuse(error: unknown): Response {
  if (!(error instanceof Refusal)) throw error;
  const { status, name, message } = error;
  const body = { Type: "User", [status === 404 ? "Message" : "message"]: message };
  return Response.json(body, { status, headers: { "x-amzn-ErrorType": name } });
}
