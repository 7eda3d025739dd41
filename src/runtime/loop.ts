// The poll loop and its lifecycle: start, pause, resume, shut down.

import type { ClientOptions, Delivery, RuntimeClient } from "./client.js";
import { runAs } from "./current.js";
import { describeError, type ErrorReport, tooLate } from "./errors.js";
import type { Invocation } from "./invocation.js";
import { paceJit } from "./jit.js";
import { memoryGuard } from "./memory.js";
import type { Role } from "./role.js";
import { isBody, type Reply, type Service } from "./service.js";

export interface LoopOptions extends ClientOptions {
  /** How many polls to keep open. */
  readonly concurrency: number;
  readonly role: Role;
  /** Whether the function seems to call other services. */
  readonly callsOut: boolean;
}

export class Loop {
  /** Resolves after `shutdown`. Rejects when the Runtime API leaves no way to go on. */
  readonly done: Promise<void>;
  readonly #done = Promise.withResolvers<void>();
  readonly #service: Service;
  readonly #options: LoopOptions;
  #state: "paused" | "polling" | "stopped" = "paused";
  /** A client is at rest, waiting for an event, or serving one. */
  readonly #resting: RuntimeClient[];
  readonly #waiting = new Set<RuntimeClient>();
  readonly #serving = new Set<Invocation>();
  readonly #guardMemory: (payloadBytes: number) => void;
  readonly #countCall: () => void;
  readonly #onQuiet: (() => void)[] = [];

  constructor(service: Service, options: LoopOptions) {
    this.done = this.#done.promise;
    this.#service = service;
    this.#options = options;
    this.#resting = Array.from({ length: options.concurrency }, () => options.role.connect(options));
    this.#guardMemory = memoryGuard(options.role.memoryShare);
    this.#countCall = paceJit(options.callsOut);
  }

  get invocations(): ReadonlySet<Invocation> {
    return this.#serving;
  }

  /** Starts polling, or resumes after `pause`. */
  start(): void {
    if (this.#state === "stopped") throw new Error("The loop has shut down and cannot start again");
    this.#state = "polling";
    for (const client of this.#resting.splice(0)) this.#poll(client).catch(this.#done.reject);
  }

  /** Stops polling. Resolves once no invocation is running. */
  pause(): Promise<void> {
    if (this.#state === "polling") this.#state = "paused";
    // Managed Instances would still route an event to a cancelled poll, so theirs stay open.
    if (!this.#options.shared) for (const client of this.#waiting) client.cancelPoll();
    return new Promise((resolve) => {
      this.#onQuiet.push(resolve);
      this.#announceQuiet();
    });
  }

  async shutdown(): Promise<void> {
    this.#state = "stopped";
    await this.pause();
    this.#done.resolve();
  }

  async #poll(client: RuntimeClient): Promise<void> {
    while (this.#state === "polling") {
      this.#waiting.add(client);
      const delivery = await client.next();
      this.#waiting.delete(client);
      if (delivery) await runAs(delivery.invocation, () => this.#serve(client, delivery));
    }
    this.#resting.push(client);
    this.#announceQuiet();
  }

  async #serve(client: RuntimeClient, { event, invocation }: Delivery): Promise<void> {
    this.#serving.add(invocation);
    invocation.waitsForIdle = !this.#options.shared;
    let reply: Reply | undefined;
    let failure: ErrorReport | undefined;
    try {
      // Another call may have held the thread since this one came.
      if (this.#options.shared && (invocation.deadlineMs || Number.POSITIVE_INFINITY) < Date.now()) throw tooLate();
      reply = await invocation.guard(this.#service.handler(event, invocation));
    } catch (error) {
      failure = this.#report(invocation, error);
    }
    try {
      if (failure) await client.fail(invocation, failure);
      else if (isBody(reply)) await client.respond(invocation, reply, this.#service.contentType);
      else if (reply) await client.stream(invocation, reply, (error) => this.#report(invocation, error));
    } catch (error) {
      // One lost answer must not cost the other invocations theirs.
      if (!this.#options.shared) throw error;
      this.#options.log("Runtime API Error", error);
    }
    await invocation.end();
    this.#guardMemory(event.length + (isBody(reply) ? reply.length : 0));
    this.#countCall();
    this.#serving.delete(invocation);
  }

  #report(invocation: Invocation, error: unknown): ErrorReport {
    // Whoever interrupts an invocation has logged why.
    if (!invocation.interruption) this.#options.log("Invoke Error", error);
    return describeError(error, this.#service.errorStyle);
  }

  #announceQuiet(): void {
    if (this.#serving.size > 0 || (this.#waiting.size > 0 && !this.#options.shared)) return;
    for (const resolve of this.#onQuiet.splice(0)) resolve();
  }
}
