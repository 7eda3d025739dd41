import { attempt } from "../../runtime/errors.js";

export interface FunctionError {
  readonly errorType: string;
  readonly errorMessage: string;
  readonly stackTrace?: readonly string[];
  readonly trace?: readonly string[];
}

/** What the caller of an invocation gets. */
export class Outcome {
  readonly requestId: string;
  /** The response, or the error as JSON. After a stream has failed: what came before the error. */
  readonly body: Uint8Array;
  /** Set if the function failed, crashed or timed out. */
  readonly error: FunctionError | undefined;
  /** What the runtime sent with its answer, trailers included, by lower-case name. */
  readonly headers: Readonly<Record<string, string | undefined>>;

  /** @internal */
  constructor(requestId: string, body: Uint8Array, error?: FunctionError, headers: Outcome["headers"] = {}) {
    this.requestId = requestId;
    this.body = body;
    this.error = error;
    this.headers = headers;
  }

  get streamed(): boolean {
    return this.headers["lambda-runtime-function-response-mode"] === "streaming";
  }

  text(): string {
    return new TextDecoder().decode(this.body);
  }

  json<T = unknown>(): T {
    return JSON.parse(this.text());
  }
}

/** A failure that Lambda itself reports. */
export function platformFailure(requestId: string, errorType: string, errorMessage: string): Outcome {
  const error = { errorType, errorMessage };
  return new Outcome(requestId, Buffer.from(JSON.stringify(error)), error);
}

/** A runtime may post anything as an error. */
export function parseError(body: Uint8Array, typeHeader: string | undefined): FunctionError {
  const text = new TextDecoder().decode(body);
  const parsed = attempt(() => JSON.parse(text) as Partial<FunctionError> | null, null);
  return {
    ...(typeof parsed === "object" && parsed),
    errorType: String(parsed?.errorType ?? typeHeader ?? "Runtime.Unknown"),
    errorMessage: String(parsed?.errorMessage ?? text),
  };
}
