// A Lambda Runtime API on loopback, as strict as the real one.

import { createServer, type Server } from "node:http";
import type { AddressInfo } from "node:net";
import { isBody, toBytes } from "../../runtime/service.js";
import { receiveError, receiveResponse } from "./answers.js";
import { Call, type InvokeOptions } from "./call.js";
import { Exchange } from "./exchange.js";
import { type Fault, Faults, type Route } from "./faults.js";
import { InitPhase } from "./init-phase.js";
import { MAX_EVENT } from "./limits.js";
import { type Outcome, platformFailure } from "./outcome.js";

export interface RuntimeApiOptions {
  /** Default: `function`. */
  readonly name?: string;
  /** Default: 30,000. */
  readonly timeoutMs?: number;
  /** Acts as Managed Instances do, with this many invocations at once. */
  readonly concurrency?: number;
  readonly snapStart?: boolean;
}

export interface RecordedRequest {
  readonly route: Route | undefined;
  readonly requestId: string | undefined;
  /** Undefined while it waits, and if it was cut off first. */
  status: number | undefined;
}

const KEPT_REQUESTS = 1000;

export class FakeRuntimeApi implements AsyncDisposable {
  /** The latest requests, oldest first. */
  readonly requests: RecordedRequest[] = [];
  /** @internal Lambda kills a runtime that times out; whoever owns the process must do that. */
  onTimeout: () => void = () => {};
  readonly #options: RuntimeApiOptions;
  readonly #server: Server;
  readonly #faults = new Faults();
  readonly #queue: Call[] = [];
  readonly #running = new Map<string, Call>();
  readonly #polls = new Set<Exchange>();
  #watchers: (() => boolean)[] = [];
  #init: InitPhase;
  #address = "";

  private constructor(options: RuntimeApiOptions) {
    this.#options = options;
    this.#init = new InitPhase(options.snapStart ?? false);
    const limitless = { requestTimeout: 0, keepAliveTimeout: 0, maxHeaderSize: 1 << 20, noDelay: true };
    this.#server = createServer(limitless, (request, response) => void this.#handle(new Exchange(request, response)));
  }

  static async start(options: RuntimeApiOptions = {}): Promise<FakeRuntimeApi> {
    const api = new FakeRuntimeApi(options);
    await new Promise<void>((resolve) => api.#server.listen(0, "127.0.0.1", resolve));
    api.#address = `127.0.0.1:${(api.#server.address() as AddressInfo).port}`;
    return api;
  }

  /** The value for AWS_LAMBDA_RUNTIME_API. */
  get address(): string {
    return this.#address;
  }

  /** @internal */
  get hasExtension(): boolean {
    return this.#init.hasExtension;
  }

  /** @internal */
  get hasFailedInit(): boolean {
    return this.#init.failure !== undefined;
  }

  /** Bytes and strings are sent as they are, anything else as JSON. A failure is an outcome too. */
  async invoke(event: unknown = {}, options: InvokeOptions = {}): Promise<Outcome> {
    const call = new Call(encodeEvent(event), options);
    this.#queue.push(call);
    this.#dispatch();
    return call.ended;
  }

  inject(fault: Fault): void {
    this.#faults.add(fault);
  }

  /** Resolves once init is over and the runtime has `count` polls waiting. */
  polling(count = 1): Promise<void> {
    return this.#when(() => this.#init.isComplete && this.#polls.size >= count);
  }

  /** @internal Resolves once this runtime's init is over, well or badly. */
  initialized(): Promise<void> {
    const init = this.#init;
    return this.#when(() => init !== this.#init || init.isComplete || this.hasFailedInit);
  }

  /** @internal Resolves with true once a poll is waiting, or with false once this runtime is gone. */
  async ready(): Promise<boolean> {
    const init = this.#init;
    await this.#when(() => init !== this.#init || this.#polls.size > 0);
    return init === this.#init;
  }

  /** Closes every open connection. The API goes on listening. */
  dropConnections(): void {
    this.#polls.clear();
    this.#server.closeAllConnections();
  }

  /** @internal The runtime is gone: fails what it left unanswered, and expects a new one. */
  reset(errorType: string, reason: string): void {
    for (const call of [...this.#running.values(), ...this.#queue.splice(0)]) {
      this.#answerAndEnd(call, brokenOff(call, errorType, reason));
    }
    this.#running.clear();
    this.#init = new InitPhase(this.#options.snapStart ?? false);
    this.dropConnections();
    this.#dispatch();
  }

  async stop(): Promise<void> {
    const closed = new Promise((resolve) => this.#server.close(resolve));
    this.reset("Runtime.Unavailable", "The Runtime API has stopped");
    await closed;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.stop();
  }

  get #managed(): boolean {
    return this.#options.concurrency !== undefined;
  }

  #when(condition: () => boolean): Promise<void> {
    return new Promise((resolve) => {
      const check = (): boolean => {
        const holds = condition();
        if (holds) resolve();
        return holds;
      };
      if (!check()) this.#watchers.push(check);
    });
  }

  async #handle(exchange: Exchange): Promise<void> {
    const { route, requestId } = exchange;
    const record: RecordedRequest = { route, requestId, status: undefined };
    if (this.requests.push(record) > 2 * KEPT_REQUESTS) this.requests.splice(0, KEPT_REQUESTS);
    exchange.onReply = (status): void => {
      record.status = status;
    };
    if (!route) return exchange.refuse(404, "NotFound", `No route ${exchange.request.method} ${exchange.request.url}`);

    const fault = this.#faults.take(route);
    if (fault && (await this.#strike(exchange, fault))) return;
    if (route === "next") this.#poll(exchange);
    else if (route === "response" || route === "error") await this.#answer(exchange);
    else await this.#init.handle(exchange).catch(() => exchange.cut());
    this.#dispatch();
  }

  /** True if that is the end of the request. */
  async #strike(exchange: Exchange, fault: Fault): Promise<boolean> {
    if ("delayMs" in fault) await Bun.sleep(fault.delayMs);
    else if ("status" in fault) {
      const errorType = fault.errorType ?? "InjectedFault";
      const call = this.#running.get(exchange.requestId ?? "");
      // A refused answer ends the invocation, except for an error that is too large: the runtime may shorten that.
      if (call && !(exchange.route === "error" && fault.status === 413)) {
        this.#answerForRuntime(
          call,
          platformFailure(call.requestId, errorType, `The answer was refused with ${fault.status}`),
        );
      }
      exchange.refuse(fault.status, errorType, "An injected fault");
      return true;
    } else if (fault.cut === "before") {
      exchange.cut();
      return true;
    } else exchange.dropsReply = true;
    return false;
  }

  #poll(exchange: Exchange): void {
    const [current] = this.#managed ? [] : this.#running.values();
    if (!this.#init.end() || (current?.answering && !current.answered)) {
      return exchange.refuse(403, "InvalidStateTransition", "next is not allowed now");
    }
    if (current && !current.answered) return this.#deliver(exchange, current);
    if (current) this.#forget(current);
    this.#polls.add(exchange);
    exchange.onClose(() => this.#polls.delete(exchange));
  }

  async #answer(exchange: Exchange): Promise<void> {
    const call = this.#running.get(exchange.requestId ?? "");
    const attemptId = exchange.header("lambda-runtime-invocation-id");
    const mode = exchange.header("lambda-runtime-function-response-mode") ?? "streaming";
    if (!call) return exchange.refuse(400, "InvalidRequestID", "Invalid request ID");
    if (attemptId && attemptId !== call.attemptId)
      return exchange.refuse(400, "InvalidInvocationId", "Invalid invocation ID");
    if (call.expired) {
      this.#forget(call);
      return exchange.refuse(410, "InvokeTimeout", "The invocation has timed out");
    }
    if (call.answering || call.answered)
      return exchange.refuse(403, "InvalidStateTransition", "The invocation has an answer");
    call.answering = true;
    if (mode !== "streaming")
      return exchange.refuse(400, "InvalidFunctionResponseMode", "Invalid function response mode");
    try {
      await (exchange.route === "response"
        ? receiveResponse(exchange, call)
        : receiveError(exchange, call, this.#managed));
    } catch {
      call.answer(platformFailure(call.requestId, "Runtime.TruncatedResponse", "The runtime's answer broke off"));
      exchange.refuse(400, "TruncatedHTTPRequest", "HTTP request detected as truncated");
    }
    if (this.#managed && call.answered) this.#forget(call);
  }

  #dispatch(): void {
    for (let call = this.#queue[0]; call; call = this.#queue[0]) {
      const [poll] = this.#polls;
      const { failure, isComplete } = this.#init;
      if (failure) this.#answerAndEnd(call, failure(call.requestId));
      else if (isComplete && poll && (this.#managed || this.#running.size === 0)) this.#begin(poll, call);
      else if (isComplete && this.#managed)
        this.#answerAndEnd(call, platformFailure(call.requestId, "Runtime.Unavailable", "No poll is waiting"));
      else break;
      this.#queue.shift();
    }
    if (this.#watchers.length > 0) this.#watchers = this.#watchers.filter((check) => !check());
  }

  #begin(poll: Exchange, call: Call): void {
    const timeoutMs = call.options.timeoutMs ?? this.#options.timeoutMs ?? 30_000;
    this.#polls.delete(poll);
    this.#running.set(call.requestId, call);
    call.startClock(timeoutMs, (reason) => {
      call.expired = true;
      call.answer(brokenOff(call, "Sandbox.Timedout", reason));
      if (!this.#managed) this.onTimeout();
      call.end();
    });
    this.#deliver(poll, call);
  }

  #deliver(poll: Exchange, call: Call): void {
    poll.reply(200, call.event, call.headers(this.#options.name ?? "function", this.#managed));
  }

  #answerForRuntime(call: Call, outcome: Outcome): void {
    call.answer(outcome);
    if (this.#managed) this.#forget(call);
  }

  #answerAndEnd(call: Call, outcome: Outcome): void {
    call.answer(outcome);
    call.end();
  }

  #forget(call: Call): void {
    this.#running.delete(call.requestId);
    call.end();
  }
}

/** Lambda's form for an invocation that timed out, or whose runtime went away. */
function brokenOff({ requestId }: Call, errorType: string, reason: string): Outcome {
  return platformFailure(requestId, errorType, `RequestId: ${requestId} Error: ${reason}`);
}

export function encodeEvent(event: unknown): Uint8Array {
  const bytes = toBytes(isBody(event) ? event : (JSON.stringify(event) ?? ""));
  if (bytes.length > MAX_EVENT)
    throw new RangeError(`The event has ${bytes.length} bytes, and Lambda takes at most ${MAX_EVENT}`);
  return bytes;
}
