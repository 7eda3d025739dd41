// On Managed Instances with several CPUs, the first process runs none of the user's code. It holds all of
// Lambda's polls, so that they stay open while a worker computes or restarts, and hands each event to a worker.

import { type ClientOptions, RuntimeClient } from "../client.js";
import { runAs, trackOverlappingInvocations } from "../current.js";
import { type ErrorReport, namedError } from "../errors.js";
import { type Call, WorkerProcess, type Write } from "./worker-process.js";

const RESTART_DELAY_MS = 1000;

export class Supervisor {
  readonly #options: ClientOptions;
  readonly #write: Write;
  readonly #workers = new Set<WorkerProcess>();
  /** Calls that wait for a worker whose thread is free. */
  readonly #queue: Call[] = [];
  #lastId = 0;
  #isStopping = false;

  constructor(options: ClientOptions, write: Write) {
    this.#options = options;
    this.#write = write;
  }

  async run(count: number, concurrency: number): Promise<void> {
    await this.#serve(count, concurrency).catch((error) => this.#options.log("Runtime API Error", error));
    process.exit(1);
  }

  async #serve(count: number, concurrency: number): Promise<void> {
    trackOverlappingInvocations();
    // One goes first, so that an init that cannot work fails once, and files in /tmp are written once.
    const first = await this.#initialize();
    const workers = [first, ...(await Promise.all(Array.from({ length: count - 1 }, () => this.#initialize())))];
    if (workers.some(({ wantsSigterm }) => wantsSigterm)) await this.#passSigtermOn();
    await Promise.all([
      ...workers.map((worker) => this.#keepReplacing(worker)),
      ...Array.from({ length: concurrency }, () => this.#poll(new RuntimeClient(this.#options))),
    ]);
  }

  async #initialize(): Promise<WorkerProcess> {
    const worker = this.#spawn();
    const failure = await worker.started;
    if (!failure) return worker;
    await worker.exited;
    return this.#failInit(failure);
  }

  /** The other workers exit as soon as this process has. */
  async #failInit(report: ErrorReport): Promise<never> {
    if (this.#isStopping) return new Promise(() => {});
    this.#isStopping = true;
    await new RuntimeClient(this.#options).failStart("init", report);
    process.exit(1);
  }

  #spawn(): WorkerProcess {
    const worker = new WorkerProcess(this.#write, () => this.#dispatch());
    this.#workers.add(worker);
    void worker.exited.then((report) => {
      this.#workers.delete(worker);
      for (const call of worker.calls.values()) void this.#fail(call, report);
    });
    return worker;
  }

  async #keepReplacing(first: WorkerProcess): Promise<void> {
    for (let worker = first; ; ) {
      await worker.left;
      if (this.#isStopping) return;
      worker = this.#spawn();
      const failure = await worker.started;
      if (!failure) continue;
      await worker.exited;
      if (this.#workers.size === 0) throw namedError(failure.errorType, `No worker can start: ${failure.errorMessage}`);
      await Bun.sleep(RESTART_DELAY_MS);
    }
  }

  async #poll(client: RuntimeClient): Promise<void> {
    for (let delivery = await client.next(); delivery; delivery = await client.next()) {
      const { promise, resolve } = Promise.withResolvers<void>();
      this.#queue.push({ ...delivery, id: ++this.#lastId, freeSlot: resolve });
      this.#dispatch();
      await promise;
    }
  }

  /** To the worker with the fewest calls, among those that are not computing. */
  #dispatch(): void {
    while (this.#queue.length > 0) {
      const free = [...this.#workers].filter(({ state }) => state === "free");
      const [worker] = free.sort((a, b) => a.calls.size - b.calls.size);
      if (!worker) return;
      worker.give(this.#queue.shift() as Call);
    }
  }

  async #fail({ invocation, freeSlot }: Call, report: ErrorReport): Promise<void> {
    const { log } = this.#options;
    freeSlot();
    runAs(invocation, () => log("Invoke Error", namedError(report.errorType, report.errorMessage)));
    const client = new RuntimeClient(this.#options);
    await client.fail(invocation, report).catch((error) => log("Runtime API Error", error));
    client.cancelPoll();
  }

  async #passSigtermOn(): Promise<void> {
    const { registerExtension } = await import("../shutdown.js");
    await registerExtension(this.#options.address);
    process.once("SIGTERM", async () => {
      this.#isStopping = true;
      for (const worker of this.#workers) worker.send({ type: "sigterm" });
      await Promise.all([...this.#workers].map(({ exited }) => exited));
      process.exit(0);
    });
  }
}
