// Handlers made with `awslambda.streamifyResponse`.

import { LambdaContext, readFunctionFacts } from "../../env/lambda-context.js";
import { namedError } from "../../runtime/errors.js";
import { fieldsOf } from "../../runtime/fields.js";
import { fillerFor, HTTP_STREAM_TYPE, prelude } from "../../runtime/prelude.js";
import { type Body, BYTES_TYPE, isBody, isThenable, type Service } from "../../runtime/service.js";
import { HIGH_WATER_MARK } from "./awslambda.js";

const { Writable } = process.getBuiltinModule("node:stream");

type StreamingHandler = ((event: unknown, stream: ResponseStream, context: LambdaContext) => unknown) & {
  readonly [HIGH_WATER_MARK]?: number;
};

type Done = (error?: Error | null) => void;

export function streamingService(exported: unknown, parseEvent: (bytes: Uint8Array) => unknown): Service {
  const handler = exported as StreamingHandler;
  const facts = readFunctionFacts();
  return {
    errorStyle: "node",
    takesJson: true,
    contentType: BYTES_TYPE,
    rehearse: () => import("../../runtime/stream.js"),
    async handler(bytes, invocation) {
      const event = parseEvent(bytes);
      const stream = new ResponseStream(handler[HIGH_WATER_MARK]);
      const running = Promise.resolve().then(() => {
        const returned = handler(event, stream, new LambdaContext(invocation, facts));
        if (isThenable(returned)) return returned;
        throw namedError("Runtime.InvalidStreamingOperation", "A streaming handler must be async, or return a promise");
      });
      // The handler may go on after it has ended the stream. A throw then can only be logged.
      invocation.waitUntil(running.catch((error) => stream.fail(error)));
      await stream.begun;
      return { contentType: stream.contentType, chunks: stream.chunks() };
    },
  };
}

/** A write is done only when the loop has sent it, which is what holds a fast handler back. */
class ResponseStream extends Writable {
  contentType = BYTES_TYPE;
  /** Resolves once the content type is final. */
  readonly begun: Promise<void>;
  #hasBegun = false;
  #prelude = "";
  /** What to send if the handler writes nothing. */
  #filler = "";
  #waiting: { readonly chunk: Body; readonly done: Done } | undefined;
  #outcome: { readonly failed: boolean; readonly error?: unknown } | undefined;
  #wake: () => void = () => {};

  constructor(highWaterMark: number | undefined) {
    super({ highWaterMark });
    this.begun = this.#change();
    // The error reaches the caller as a trailer. Without a listener it would also end the process.
    this.on("error", () => {});
  }

  setContentType(contentType: string): void {
    if (this.#hasBegun) throw namedError("Runtime.InvalidStreamingOperation", "Cannot set content-type, too late.");
    if (!/^[\x20-\x7e]+$/.test(contentType)) throw new TypeError("A content type must be printable ASCII");
    this.contentType = contentType;
  }

  setHttpPrelude(metadata: object): void {
    this.setContentType(HTTP_STREAM_TYPE);
    this.#prelude = prelude(metadata);
    this.#filler = fillerFor(fieldsOf<{ statusCode: number }>(metadata).statusCode);
  }

  override write(chunk: unknown, ...rest: unknown[]): boolean {
    return super.write(encode(chunk), ...(rest as [Done]));
  }

  override end(...args: unknown[]): this {
    const [chunk, ...rest] = args;
    const hasChunk = chunk !== undefined && chunk !== null && typeof chunk !== "function";
    return super.end(...((hasChunk ? [encode(chunk), ...rest] : args) as []));
  }

  /** Ends the stream with an error, after what was written before it. Throws if it has ended. */
  fail(error: unknown): void {
    if (this.#outcome?.failed && this.#outcome.error === error) return;
    if (this.#outcome || this.writableEnded) throw error;
    this.#finish({ failed: true, error });
  }

  async *chunks(): AsyncIterable<Body> {
    try {
      yield this.#prelude;
      while (this.#waiting || !this.#outcome) {
        const write = this.#waiting;
        if (write) {
          if (write.chunk.length > 0) this.#filler = "";
          yield write.chunk;
          this.#waiting = undefined;
          write.done();
        } else {
          await this.#change();
        }
      }
      if (this.#outcome.failed) throw this.#outcome.error;
      yield this.#filler;
    } finally {
      if (!this.#outcome) this.destroy(new Error("Lambda stopped reading the response stream"));
      // Or a handler that awaits its write would never go on.
      this.#waiting?.done(this.errored ?? new Error("The response stream has ended"));
    }
  }

  override _write(chunk: Buffer, _encoding: string, done: Done): void {
    this.#hasBegun = true;
    this.#waiting = { chunk, done };
    this.#wake();
  }

  override _final(done: Done): void {
    this.#finish({ failed: false });
    done();
  }

  override _destroy(error: Error | null, done: Done): void {
    this.#finish({ failed: true, error: error ?? new Error("The response stream was destroyed before it ended") });
    done(error);
  }

  #finish(outcome: { readonly failed: boolean; readonly error?: unknown }): void {
    this.#hasBegun = true;
    this.#outcome ??= outcome;
    this.#wake();
  }

  #change(): Promise<void> {
    return new Promise((resolve) => {
      this.#wake = resolve;
    });
  }
}

function encode(chunk: unknown): Body {
  return isBody(chunk) ? chunk : (JSON.stringify(chunk) ?? "");
}
