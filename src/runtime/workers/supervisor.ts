// On Managed Instances with several CPUs, the first process runs none of the user's code. It holds all of
// Lambda's polls, so that they stay open while a worker computes or restarts, and hands each event to a worker.

import { type ClientOptions, RuntimeClient } from "../client.js";
import { runAs, trackOverlappingInvocations } from "../current.js";
import { describeError, tooLate } from "../errors.js";
import type { Invocation } from "../invocation.js";
import type { Answer } from "./messages.js";
import { Pool } from "./pool.js";
import type { Call, WorkerHandle, Write } from "./worker-handle.js";

/** How often deadlines are looked at. */
const TEND_EVERY_MS = 100;
const LAST_POSTS_MS = 1000;

export class Supervisor {
  readonly #options: ClientOptions;
  readonly #count: number;
  readonly #pool: Pool;
  /** Calls that wait for a worker whose thread is free. */
  #queue: Call[] = [];
  readonly #idlePosters: RuntimeClient[] = [];
  readonly #posts = new Set<Promise<void>>();
  #lastId = 0;
  #phase: "init" | "serving" | "stopping" = "init";

  constructor(options: ClientOptions, write: Write, count: number) {
    [this.#options, this.#count] = [options, count];
    this.#pool = new Pool(count, options.log, write, (worker) =>
      worker.state === "free" ? this.#dispatch() : this.#tend(),
    );
  }

  /** Returns only if no worker can be started at all. This process must then serve alone. */
  async run(concurrency: number): Promise<void> {
    // One goes first, so that an init that cannot work fails once, and files in /tmp are written once.
    const first = this.#pool.start();
    await first.initialized;
    if (first.neverRan) return;
    await this.#serve(first, concurrency).catch((error) => this.#exit(error));
  }

  async #serve(first: WorkerHandle, concurrency: number): Promise<void> {
    trackOverlappingInvocations();
    await this.#awaitInit(first);
    const workers = [first, ...Array.from({ length: this.#count - 1 }, () => this.#pool.start())];
    await Promise.all(workers.map((worker) => this.#awaitInit(worker)));
    if (workers.some(({ wantsSigterm }) => wantsSigterm)) await this.#passSigtermOn();
    this.#phase = "serving";
    setInterval(() => this.#tend(), TEND_EVERY_MS);
    await Promise.all(Array.from({ length: concurrency }, () => this.#poll(new RuntimeClient(this.#options))));
    process.exit(1);
  }

  /** If it fails, this process exits, and the other workers with it. */
  async #awaitInit(worker: WorkerHandle): Promise<void> {
    await worker.initialized;
    if (!worker.failure) return;
    // Another worker's failure is being reported, and that will end the process.
    if (this.#phase === "stopping") return new Promise(() => {});
    this.#phase = "stopping";
    await new RuntimeClient(this.#options).failStart("init", worker.failure);
    process.exit(1);
  }

  #tend(): void {
    if (this.#phase !== "serving") return;
    try {
      this.#pool.tend(Date.now());
      this.#dispatch();
    } catch (error) {
      void this.#exit(error);
    }
  }

  /** The answers that are on their way still go out. Lambda fails the other calls. */
  async #exit(error: unknown): Promise<void> {
    this.#phase = "stopping";
    await new Promise(setImmediate);
    await Promise.race([Promise.all(this.#posts), Bun.sleep(LAST_POSTS_MS)]);
    this.#options.log("Runtime API Error", error);
    for (const worker of this.#pool.workers) worker.kill();
    process.exit(1);
  }

  async #poll(client: RuntimeClient): Promise<void> {
    for (let delivery = await client.next(); delivery; delivery = await client.next()) {
      const { promise, resolve } = Promise.withResolvers<Answer | undefined>();
      this.#queue.push({ ...delivery, id: ++this.#lastId, end: resolve });
      this.#dispatch();
      const answer = await promise;
      // The next poll goes out first, as Lambda may send another event the moment that it has the answer.
      if (answer) this.#postSoon(delivery.invocation, answer);
    }
  }

  #dispatch(): void {
    this.#queue = this.#queue.filter((call) => {
      const { invocation } = call;
      if (invocation.deadlineMs >= Date.now()) {
        const worker = this.#pool.free;
        worker?.give(call);
        return !worker;
      }
      const error = tooLate();
      runAs(invocation, () => this.#options.log("Invoke Error", error));
      call.end({ report: describeError(error) });
      return false;
    });
  }

  #postSoon(invocation: Invocation, answer: Answer): void {
    const posted = runAs(invocation, () => this.#post(invocation, answer)).finally(() => this.#posts.delete(posted));
    this.#posts.add(posted);
  }

  async #post(invocation: Invocation, answer: Answer): Promise<void> {
    // One turn of the event loop passes on what the worker logged before it answered.
    await new Promise(setImmediate);
    const client = this.#idlePosters.pop() ?? new RuntimeClient(this.#options);
    const posting =
      "report" in answer
        ? client.fail(invocation, answer.report)
        : client.respond(invocation, answer.body, answer.contentType);
    await posting.catch((error) => this.#options.log("Runtime API Error", error));
    this.#idlePosters.push(client);
  }

  async #passSigtermOn(): Promise<void> {
    const { registerExtension } = await import("../shutdown.js");
    await registerExtension(this.#options.address);
    process.once("SIGTERM", async () => {
      this.#phase = "stopping";
      for (const worker of this.#pool.workers) worker.send({ type: "sigterm" });
      await Promise.all([...this.#pool.workers].map(({ exited }) => exited));
      await Promise.all(this.#posts);
      process.exit(0);
    });
  }
}
