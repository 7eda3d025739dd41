// On Managed Instances with several CPUs, the first process runs none of the user's code. It holds all of
// Lambda's polls, so that they stay open while a worker computes or restarts, and hands each event to a worker.

import { type ClientOptions, RuntimeClient } from "../client.js";
import { runAs, trackOverlappingInvocations } from "../current.js";
import { namedError } from "../errors.js";
import type { Invocation } from "../invocation.js";
import type { Answer } from "./messages.js";
import { type Call, WorkerHandle, type Write } from "./worker-handle.js";

const RESTART_DELAY_MS = 1000;
/** Lambda's own limit for an init on Managed Instances. It does not watch a replacement's. */
const INIT_LIMIT_MS = 900_000;

const EXPIRED = { errorType: "Sandbox.Timedout", errorMessage: "No worker was free before the deadline" };

export class Supervisor {
  readonly #options: ClientOptions;
  readonly #write: Write;
  readonly #workers = new Set<WorkerHandle>();
  /** Calls that wait for a worker whose thread is free. */
  readonly #queue: Call[] = [];
  readonly #idlePosters: RuntimeClient[] = [];
  readonly #posts = new Set<Promise<void>>();
  #lastId = 0;
  #isStopping = false;

  constructor(options: ClientOptions, write: Write) {
    this.#options = options;
    this.#write = write;
  }

  /** Returns only if no worker can be started at all. This process must then serve alone. */
  async run(count: number, concurrency: number): Promise<void> {
    // One goes first, so that an init that cannot work fails once, and files in /tmp are written once.
    const first = this.#spawn();
    if ((await first.initFailure) && first.neverRan) return;
    await this.#serve(first, count, concurrency).catch((error) => this.#options.log("Runtime API Error", error));
    process.exit(1);
  }

  async #serve(first: WorkerHandle, count: number, concurrency: number): Promise<void> {
    trackOverlappingInvocations();
    await this.#awaitInit(first);
    const workers = [first, ...Array.from({ length: count - 1 }, () => this.#spawn())];
    await Promise.all(workers.map((worker) => this.#awaitInit(worker)));
    if (workers.some(({ wantsSigterm }) => wantsSigterm)) await this.#passSigtermOn();
    await Promise.all([
      ...workers.map((worker) => this.#keepReplacing(worker)),
      ...Array.from({ length: concurrency }, () => this.#poll(new RuntimeClient(this.#options))),
    ]);
  }

  /** If it fails, this process exits, and the other workers with it. */
  async #awaitInit(worker: WorkerHandle): Promise<void> {
    const report = await worker.initFailure;
    if (!report) return;
    await worker.exited;
    // Another worker's failure is being reported, and that will end the process.
    if (this.#isStopping) return new Promise(() => {});
    this.#isStopping = true;
    await new RuntimeClient(this.#options).failStart("init", report);
    process.exit(1);
  }

  #spawn(): WorkerHandle {
    const worker = new WorkerHandle(this.#write, () => this.#dispatch());
    this.#workers.add(worker);
    void worker.exited.then((report) => {
      this.#workers.delete(worker);
      const error = namedError(report.errorType, report.errorMessage);
      for (const { invocation, end } of worker.unanswered.values()) {
        runAs(invocation, () => this.#options.log("Invoke Error", error));
        end({ report });
      }
    });
    return worker;
  }

  async #keepReplacing(first: WorkerHandle): Promise<void> {
    for (let worker = first; ; ) {
      await worker.stoppedTakingCalls;
      if (this.#isStopping) return;
      worker = this.#spawn();
      const giveUp = setTimeout(() => worker.kill(), INIT_LIMIT_MS);
      const failure = await worker.initFailure;
      clearTimeout(giveUp);
      if (!failure) continue;
      await worker.exited;
      const isServing = this.#workers
        .values()
        .some(({ state, load }) => state === "free" || state === "busy" || load > 0);
      if (!isServing) throw namedError(failure.errorType, `No worker can start: ${failure.errorMessage}`);
      await Bun.sleep(RESTART_DELAY_MS);
    }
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

  /** To the worker with the fewest calls, among those that are not computing. */
  #dispatch(): void {
    while (this.#queue.length > 0) {
      const free = [...this.#workers].filter(({ state }) => state === "free");
      const [worker] = free.sort((a, b) => a.load - b.load);
      if (!worker) return;
      const call = this.#queue.shift() as Call;
      // Lambda has failed it by now, and may be retrying it elsewhere.
      if (call.invocation.deadlineMs < Date.now()) call.end({ report: EXPIRED });
      else worker.give(call);
    }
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
      this.#isStopping = true;
      for (const worker of this.#workers) worker.send({ type: "sigterm" });
      await Promise.all([...this.#workers].map(({ exited }) => exited));
      await Promise.all(this.#posts);
      process.exit(0);
    });
  }
}
