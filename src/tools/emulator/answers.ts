// Reads what a runtime posts for an invocation, and holds it to Lambda's limits.

import { BYTES_TYPE } from "../../runtime/service.js";
import type { Call } from "./call.js";
import type { Exchange } from "./exchange.js";
import { MAX_ERROR, MAX_RESPONSE, MAX_STREAM } from "./limits.js";
import { Outcome, parseError, platformFailure } from "./outcome.js";

const ERROR_TYPE = "lambda-runtime-function-error-type";
const ERROR_BODY = "lambda-runtime-function-error-body";

export async function receiveResponse(exchange: Exchange, call: Call): Promise<void> {
  const streamed = exchange.header("lambda-runtime-function-response-mode") !== undefined;
  const limit = streamed ? MAX_STREAM : MAX_RESPONSE;
  const forward = streamed ? call.options.onChunk : undefined;
  const parts: Buffer[] = [];
  let size = 0;
  for await (const part of exchange.request.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>) {
    size += part.length;
    if (size > limit) break;
    if (forward) await forward(part, exchange.header("content-type") ?? BYTES_TYPE);
    else parts.push(part);
  }
  if (size > limit) {
    exchange.request.resume();
    const declared = exchange.header("content-length") ?? size;
    const message = `Response payload size (${declared} bytes) exceeded maximum allowed payload size (${limit} bytes).`;
    call.answer(platformFailure(call.requestId, "Function.ResponseSizeTooLarge", message));
    return exchange.refuse(413, "RequestEntityTooLarge", `Exceeded maximum allowed payload size (${limit} bytes).`);
  }

  const declared = exchange.header("trailer")?.toLowerCase() ?? "";
  const trailers = Object.fromEntries(
    Object.entries(exchange.request.trailers).filter(([name]) => declared.includes(name)),
  );
  const error = trailers[ERROR_TYPE]
    ? parseError(Buffer.from(trailers[ERROR_BODY] ?? "", "base64"), trailers[ERROR_TYPE])
    : undefined;
  call.answer(new Outcome(call.requestId, Buffer.concat(parts), error, { ...headersOf(exchange), ...trailers }));
  exchange.accept();
}

export async function receiveError(exchange: Exchange, call: Call, managed: boolean): Promise<void> {
  const body = await exchange.body();
  if (managed && body.length > MAX_ERROR) {
    call.answering = false;
    return exchange.refuse(413, "RequestEntityTooLarge", `An error may have at most ${MAX_ERROR} bytes`);
  }
  call.answer(errorOutcome(call.requestId, exchange, body));
  exchange.accept();
}

export function errorOutcome(requestId: string, exchange: Exchange, body: Uint8Array): Outcome {
  return new Outcome(requestId, body, parseError(body, exchange.header(ERROR_TYPE)), headersOf(exchange));
}

function headersOf(exchange: Exchange): Outcome["headers"] {
  return { ...exchange.request.headers } as Outcome["headers"];
}
