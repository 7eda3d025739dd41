// The Runtime API: its routes, and what to do about each status and each broken connection.

import { errorTypeHeader, shorten, xrayCauseHeader } from "./error-headers.js";
import { type ErrorReport, type LogError, namedError } from "./errors.js";
import { Invocation } from "./invocation.js";
import { type Body, JSON_TYPE, type StreamedReply } from "./service.js";
import type { HeaderRecord, HttpReply, Transport, TransportClass } from "./transport.js";

export interface ClientOptions {
  /** `host:port`, from AWS_LAMBDA_RUNTIME_API. */
  readonly address: string;
  readonly transport: TransportClass;
  /** True on Managed Instances, where other invocations share the process. */
  readonly shared: boolean;
  readonly log: LogError;
}

export interface Delivery {
  readonly event: Uint8Array;
  readonly invocation: Invocation;
}

const BASE = "/2018-06-01/runtime";
const MAX_RESPONSE_BYTES = 6_291_556;
/** The first retry is immediate: the usual cause is a keep-alive connection that has closed. */
const RETRY_DELAYS_MS = [0, 10, 50, 100, 200, 400, 800, 1600];
/** On Managed Instances giving up would end other invocations, so a poll tries as long as Node's does. */
const SHARED_POLL_DELAYS_MS = [0, ...Array.from({ length: 18 }, (_, tries) => Math.min(100 * 2 ** tries, 90_000))];
/** A request that lasted this long was a healthy poll, and earns a fresh set of retries. */
const HEALTHY_MS = 1000;

/** Serves one invocation at a time. A method throws when it has no way to go on. */
export class RuntimeClient {
  readonly #options: ClientOptions;
  readonly #transport: Transport;
  #cancelled = false;
  /** The last invocation, if Lambda did not confirm its answer. */
  #unconfirmed: Invocation | undefined;

  constructor(options: ClientOptions) {
    this.#options = options;
    this.#transport = new options.transport(options.address);
  }

  /** Waits for an event, for as long as it takes. Gives nothing after `cancelPoll`. */
  async next(): Promise<Delivery | undefined> {
    this.#cancelled = false;
    const reply = await this.#retry(this.#poll, this.#options.shared ? SHARED_POLL_DELAYS_MS : RETRY_DELAYS_MS);
    if (!reply) return undefined;
    const invocation = new Invocation(reply.headers, this.#options.log);
    if (reply.status !== 200 || !invocation.requestId) throw refusal("invocation/next", reply);
    if (!this.#isRepeat(invocation)) return { event: reply.body, invocation };
    await this.#failRepeat(invocation);
    return this.#cancelled ? undefined : this.next();
  }

  cancelPoll(): void {
    this.#cancelled = true;
    this.#transport.cancel();
  }

  respond(invocation: Invocation, body: Body, contentType: string): Promise<unknown> {
    return this.#answer(invocation, "response", { "Content-Type": contentType }, body);
  }

  async fail(invocation: Invocation, report: ErrorReport): Promise<void> {
    const headers = { "Content-Type": JSON_TYPE, ...errorTypeHeader(report), ...xrayCauseHeader(report) };
    const reply = await this.#answer(invocation, "error", headers, JSON.stringify(report));
    // Unlike a response, an error that is too large leaves the invocation unanswered.
    if (reply?.status === 413) await this.#answer(invocation, "error", headers, JSON.stringify(shorten(report, 1024)));
  }

  async stream(invocation: Invocation, reply: StreamedReply, report: (error: unknown) => ErrorReport): Promise<void> {
    const { address, log } = this.#options;
    const { Connection, postStream } = await import("./stream.js");
    const connection = await this.#retry(() => Connection.open(address));
    const headers = withAttemptId({ Host: address }, invocation);
    const request = { path: answerPath(invocation, "response"), headers, invocation, reply, report };
    this.#unconfirmed = invocation;
    // A stream cannot be sent twice, so a broken one is only logged.
    const answer = await postStream(connection, request).catch((error) => log("Stream Error", error));
    if (answer) this.#check(answer, "response", false);
  }

  /** Blocks until a SnapStart snapshot is restored. */
  async awaitRestore(): Promise<void> {
    const reply = await this.#retry(() => this.#transport.get(`${BASE}/restore/next`));
    if (reply.status !== 200) throw refusal("restore/next", reply);
  }

  /** The process exits after this, whatever Lambda says. */
  async failStart(phase: "init" | "restore", report: ErrorReport): Promise<void> {
    const headers = { "Content-Type": JSON_TYPE, ...errorTypeHeader(report) };
    const reply = await this.#retry(() =>
      this.#transport.post(`${BASE}/${phase}/error`, headers, JSON.stringify(report)),
    );
    if (reply.status !== 202) throw refusal(`${phase}/error`, reply);
  }

  readonly #poll = async (): Promise<HttpReply | undefined> => {
    try {
      const reply = this.#cancelled ? undefined : await this.#transport.get(`${BASE}/invocation/next`);
      if (reply && reply.status !== 200 && this.#options.shared) throw refusal("invocation/next", reply);
      return reply;
    } catch (error) {
      if (this.#cancelled) return undefined;
      throw error;
    }
  };

  async #answer(
    invocation: Invocation,
    route: string,
    headers: HeaderRecord,
    body: Body,
  ): Promise<HttpReply | undefined> {
    const path = answerPath(invocation, route);
    let sent = 0;
    this.#unconfirmed = invocation;
    const reply = await this.#retry(() => {
      sent++;
      const posting = this.#transport.post(path, withAttemptId(headers, invocation), body);
      // Lambda may hang up on an oversized body before we have read its 413.
      return isTooLarge(body) ? posting.catch(() => undefined) : posting;
    });
    if (reply && !(reply.status === 413 && isTooLarge(body))) this.#check(reply, route, sent > 1);
    else {
      const problem = `The ${route} has ${Buffer.byteLength(body)} bytes, and Lambda takes at most ${MAX_RESPONSE_BYTES}`;
      this.#options.log("Runtime API Error", apiError(`${problem}. Send less, or stream it`));
    }
    return reply;
  }

  #check(reply: HttpReply, route: string, resent: boolean): void {
    // A refused second copy means that the first one arrived.
    if (reply.status === 202 || (resent && reply.status === 403)) {
      this.#unconfirmed = undefined;
      return;
    }
    const error = refusal(`invocation/${route}`, reply);
    const isBadMode = new TextDecoder().decode(reply.body).includes('"InvalidFunctionResponseMode"');
    if (isBadMode || ![400, 410, 413].includes(reply.status)) throw error;
    this.#options.log("Runtime API Error", error);
  }

  /** Lambda hands an unanswered event out again. Its handler has run, and must not run twice. */
  #isRepeat({ requestId, attemptId, deadlineMs }: Invocation): boolean {
    const last = this.#unconfirmed;
    return last?.requestId === requestId && last.attemptId === attemptId && last.deadlineMs === deadlineMs;
  }

  async #failRepeat(invocation: Invocation): Promise<void> {
    const errorMessage = "The handler ran, but the Runtime API did not take its answer";
    await this.fail(invocation, { errorType: "Runtime.AnswerLost", errorMessage });
    if (this.#unconfirmed) throw apiError(errorMessage);
  }

  async #retry<T>(send: () => Promise<T>, delaysMs = RETRY_DELAYS_MS): Promise<T> {
    for (let failures = 0; ; failures++) {
      const started = performance.now();
      try {
        return await send();
      } catch (cause) {
        if (performance.now() - started > HEALTHY_MS) failures = 0;
        const delay = delaysMs[failures];
        if (delay === undefined) {
          throw apiError(`Gave up on the Runtime API at ${this.#options.address} after ${failures + 1} tries`, {
            cause,
          });
        }
        await Bun.sleep(delay);
      }
    }
  }
}

function answerPath(invocation: Invocation, route: string): string {
  return `${BASE}/invocation/${encodeURIComponent(invocation.requestId)}/${route}`;
}

function withAttemptId(headers: HeaderRecord, { attemptId }: Invocation): HeaderRecord {
  return attemptId ? { ...headers, "Lambda-Runtime-Invocation-Id": attemptId } : headers;
}

function isTooLarge(body: Body): boolean {
  // A character takes at most three bytes, so most bodies need no counting.
  return body.length * 3 > MAX_RESPONSE_BYTES && Buffer.byteLength(body) > MAX_RESPONSE_BYTES;
}

function apiError(message: string, options?: ErrorOptions): Error {
  return namedError("Runtime.ApiError", message, options);
}

export function refusal(route: string, { status, body }: HttpReply): Error {
  if (status === 200) return apiError(`${route} gave no request id`);
  return apiError(`${route} answered ${status}: ${new TextDecoder().decode(body.subarray(0, 1024)).trim()}`);
}
