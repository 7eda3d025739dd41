import type { LogError } from "./errors.js";

export interface HeaderSource {
  /** Takes a lower-case name. Each character of the value is one byte. */
  get(name: string): string | null;
}

/** One attempt at one event: what Lambda said about it, and the work that belongs to it. */
export class Invocation {
  readonly requestId: string;
  /** Unique per attempt, whereas a retry may reuse the request id. */
  readonly attemptId: string | undefined;
  readonly deadlineMs: number;
  readonly functionArn: string;
  readonly traceId: string | undefined;
  readonly tenantId: string | undefined;
  readonly clientContext: unknown;
  readonly identity: unknown;

  /** Keeps this invocation's payloads and output out of the debug log. */
  confidential = false;
  /** False where other work shares the event loop, which then never empties. */
  waitsForIdle = true;
  /** Set by a handler that has a reply to give once the event loop is empty. */
  onIdle: (() => void) | undefined;
  /** Why the invocation was cut short, if it was. */
  interruption: { readonly error: unknown } | undefined;

  #reject: ((error: unknown) => void) | undefined;
  #background: Promise<unknown>[] | undefined;
  #cleanups: (() => void)[] | undefined;
  #log: LogError;

  constructor(headers: HeaderSource, log: LogError) {
    // `||` throughout: Managed Instances send empty headers where others send none.
    this.requestId = headers.get("lambda-runtime-aws-request-id") || "";
    this.attemptId = headers.get("lambda-runtime-invocation-id") || undefined;
    this.deadlineMs = Number(headers.get("lambda-runtime-deadline-ms"));
    this.functionArn = headers.get("lambda-runtime-invoked-function-arn") || "";
    this.traceId = headers.get("lambda-runtime-trace-id") || undefined;
    this.tenantId = headers.get("lambda-runtime-aws-tenant-id") || undefined;
    this.clientContext = parseJsonHeader(headers.get("lambda-runtime-client-context"));
    this.identity = parseJsonHeader(headers.get("lambda-runtime-cognito-identity"));
    this.#log = log;
  }

  /** The headers from which another process makes the same invocation. */
  toHeaders(): Record<string, string> {
    return {
      "lambda-runtime-aws-request-id": this.requestId,
      "lambda-runtime-invocation-id": this.attemptId ?? "",
      "lambda-runtime-deadline-ms": String(this.deadlineMs),
      "lambda-runtime-invoked-function-arn": this.functionArn,
      "lambda-runtime-trace-id": this.traceId ?? "",
      "lambda-runtime-aws-tenant-id": this.tenantId ?? "",
      "lambda-runtime-client-context": toJsonHeader(this.clientContext),
      "lambda-runtime-cognito-identity": toJsonHeader(this.identity),
    };
  }

  /** Settles as `work` does, unless the invocation is interrupted first. */
  guard<T>(work: T | PromiseLike<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      this.#reject = reject;
      if (this.interruption) reject(this.interruption.error);
      Promise.resolve(work).then(resolve, reject);
    });
  }

  /** Fails whatever the loop is waiting for on this invocation's behalf. */
  interrupt(error: unknown): void {
    this.interruption ??= { error };
    this.#reject?.(error);
  }

  waitUntil(work: PromiseLike<unknown>): void {
    this.#background ??= [];
    this.#background.push(Promise.resolve(work).catch((error) => this.#log("waitUntil Error", error)));
  }

  onEnd(cleanup: () => void): void {
    this.#cleanups ??= [];
    this.#cleanups.push(cleanup);
  }

  /** Waits for background work, which may add more, then cleans up. Never rejects. */
  async end(): Promise<void> {
    while (this.#background?.length && !this.interruption) {
      await this.guard(Promise.all(this.#background.splice(0))).catch(() => {});
    }
    if (this.#cleanups) for (const cleanup of this.#cleanups.splice(0)) cleanup();
  }
}

/** For those who stand in for Lambda. Nothing is an empty header. */
export function toJsonHeader(value: unknown): string {
  return value === undefined ? "" : Buffer.from(JSON.stringify(value)).toString("latin1");
}

function parseJsonHeader(value: string | null): unknown {
  if (!value) return undefined;
  try {
    return JSON.parse(Buffer.from(value, "latin1").toString());
  } catch {
    // The caller wrote this header. Its mistake must not stop the runtime.
    return undefined;
  }
}
