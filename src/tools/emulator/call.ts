// One invocation, as the fake Runtime API sees it.

import { toJsonHeader } from "../../runtime/invocation.js";
import type { Outcome } from "./outcome.js";

export interface InvokeOptions {
  readonly requestId?: string;
  readonly timeoutMs?: number;
  /** Default: a new one. `null` sends none. */
  readonly traceId?: string | null;
  readonly clientContext?: object;
  readonly identity?: { readonly cognitoIdentityId: string; readonly cognitoIdentityPoolId: string };
  readonly tenantId?: string;
  /** Takes a streamed reply as it comes, in place of the outcome's body. A slow one holds the function back. */
  readonly onChunk?: (chunk: Uint8Array, contentType: string) => unknown;
  /** Gets the outcome at once, whereas `invoke` resolves when the runtime asks for its next event. */
  readonly onAnswer?: (outcome: Outcome) => void;
}

export class Call {
  readonly requestId: string;
  readonly attemptId = crypto.randomUUID();
  readonly event: Uint8Array;
  readonly options: InvokeOptions;
  readonly ended: Promise<Outcome>;
  /** True from the first byte of an answer. */
  answering = false;
  expired = false;
  #onEnd: (outcome: Outcome) => void = () => {};
  readonly #traceId: string;
  #outcome: Outcome | undefined;
  #deadlineMs = 0;
  #timer: Timer | undefined;

  constructor(event: Uint8Array, options: InvokeOptions) {
    this.requestId = options.requestId ?? crypto.randomUUID();
    this.event = event;
    this.options = options;
    this.ended = new Promise((resolve) => {
      this.#onEnd = resolve;
    });
    this.#traceId = options.traceId === undefined ? newTraceId() : (options.traceId ?? "");
  }

  get answered(): boolean {
    return this.#outcome !== undefined;
  }

  startClock(timeoutMs: number, onTimeout: (reason: string) => void): void {
    this.#deadlineMs = Date.now() + timeoutMs;
    this.#timer = setTimeout(
      () => onTimeout(`Task timed out after ${(timeoutMs / 1000).toFixed(2)} seconds`),
      timeoutMs,
    );
  }

  /** Only the first outcome counts. */
  answer(outcome: Outcome): void {
    if (this.#outcome) return;
    this.#outcome = outcome;
    this.options.onAnswer?.(outcome);
  }

  end(): void {
    clearTimeout(this.#timer);
    if (this.#outcome) this.#onEnd(this.#outcome);
  }

  /** Managed Instances send empty headers where others send none. */
  headers(functionName: string | undefined, keepEmpty: boolean): Record<string, string> {
    const headers = Object.entries({
      "Aws-Request-Id": this.requestId,
      "Invocation-Id": this.attemptId,
      "Deadline-Ms": String(this.#deadlineMs),
      "Invoked-Function-Arn": `arn:aws:lambda:us-east-1:000000000000:function:${functionName}`,
      "Trace-Id": this.#traceId,
      "Client-Context": toJsonHeader(this.options.clientContext ?? undefined),
      "Cognito-Identity": toJsonHeader(this.options.identity ?? undefined),
      ...(this.options.tenantId && { "Aws-Tenant-Id": this.options.tenantId }),
    });
    return Object.fromEntries(
      headers.filter(([, value]) => value || keepEmpty).map(([name, value]) => [`Lambda-Runtime-${name}`, value]),
    );
  }
}

function newTraceId(): string {
  const random = crypto.randomUUID().replaceAll("-", "");
  return `Root=1-${Math.floor(Date.now() / 1000).toString(16)}-${random.slice(8)};Parent=${random.slice(0, 16)};Sampled=0`;
}
