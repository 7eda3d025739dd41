// The one owner of the workers' health: how many processes there are, when one starts, and when one must go.

import { type LogError, namedError } from "../errors.js";
import { WorkerHandle, type Write } from "./worker-handle.js";

/** Processes for each worker that should serve: itself, and one that finishes its calls. */
const MOST_PROCESSES = 2;
/** A worker that has lived this long, or ended this many calls, was sound. Any other's end counts as a failed start. */
const SOUND = { ageMs: 10_000, calls: 100 };
const BACK_OFF = { firstMs: 100, longestMs: 5000, failuresToGiveUp: 5 };
/** How long a worker that is past a call's deadline may stay silent, and how long one that still answers may hold that call. */
const OVERDUE = { silentMs: 1000, heldMs: 60_000 };
/** Lambda's own limit for an init on Managed Instances. It does not watch a replacement's. */
const INIT_LIMIT_MS = 900_000;

export class Pool {
  readonly workers = new Set<WorkerHandle>();
  /** From each worker that takes no more calls to the time when that began. */
  readonly #retired = new WeakMap<WorkerHandle, number>();
  readonly #size: number;
  readonly #log: LogError;
  readonly #spawn: () => WorkerHandle;
  #failures = 0;
  #mayStartAt = 0;

  /** `onChange` hears when a worker becomes free, leaves or exits. */
  constructor(size: number, log: LogError, write: Write, onChange: (worker: WorkerHandle) => void) {
    [this.#size, this.#log] = [size, log];
    this.#spawn = (): WorkerHandle => new WorkerHandle(write, log, onChange);
  }

  start(): WorkerHandle {
    const worker = this.#spawn();
    this.workers.add(worker);
    return worker;
  }

  /** The one with the fewest calls, among those that are not computing. */
  get free(): WorkerHandle | undefined {
    const free = [...this.workers].filter(({ state }) => state === "free");
    return free.sort((a, b) => a.calls.size - b.calls.size)[0];
  }

  /** Applies the policy. It throws when the workers cannot serve, so that Lambda replaces the environment. */
  tend(now: number): void {
    for (const worker of this.workers) this.#judge(worker, now);
    const all = [...this.workers];
    const isServing = all.some(({ state, calls }) => state === "free" || state === "busy" || calls.size > 0);
    const failure = all.find((worker) => worker.state === "exited")?.failure;
    for (const worker of all) if (worker.state === "exited") this.workers.delete(worker);
    if (!isServing && failure) throw namedError(failure.errorType, `No worker can start: ${failure.errorMessage}`);
    if (!isServing && this.#failures >= BACK_OFF.failuresToGiveUp)
      throw namedError("Runtime.ExitError", `${this.#failures} workers in a row ended soon after their start`);
    let serving = all.filter((worker) => !this.#retired.has(worker)).length;
    while (now >= this.#mayStartAt && serving++ < this.#size && this.workers.size < this.#size * MOST_PROCESSES)
      this.start();
  }

  #judge(worker: WorkerHandle, now: number): void {
    const { deadlines } = worker;
    const overdueMs = now - Math.min(...deadlines);
    if (worker.state === "exited") this.#retire(worker, worker.exitCause, now);
    else if (worker.state === "leaving") {
      this.#retire(worker, worker.exitCause, now);
      // It may be too stuck to exit by itself, and none of its calls can be of use any more.
      if (now > Math.max(this.#retired.get(worker) ?? now, ...deadlines) + OVERDUE.silentMs) worker.kill();
    } else if (worker.state === "starting") {
      if (now - worker.startedAt > INIT_LIMIT_MS) worker.kill();
    } else if (overdueMs > OVERDUE.heldMs) this.#retire(worker, "holds a call a minute past its deadline", now);
    else if (overdueMs > 0 && worker.silentMs(now) > OVERDUE.silentMs)
      this.#retire(worker, "is blocked past a call's deadline", now);
  }

  #retire(worker: WorkerHandle, cause: string, now: number): void {
    if (this.#retired.has(worker)) return;
    this.#retired.set(worker, now);
    worker.leave();
    const wasSound = !worker.failure && (now - worker.startedAt > SOUND.ageMs || worker.ended >= SOUND.calls);
    this.#failures = wasSound ? 0 : this.#failures + 1;
    const waitMs = this.#failures > 1 ? Math.min(BACK_OFF.firstMs * 2 ** (this.#failures - 2), BACK_OFF.longestMs) : 0;
    this.#mayStartAt = now + waitMs;
    const isFull = this.workers.size - Number(worker.state === "exited") >= this.#size * MOST_PROCESSES;
    const when = isFull ? "once another has finished its calls" : waitMs > 0 ? `in ${waitMs} ms` : "now";
    const notice = namedError("Runtime.WorkerReplaced", `The worker ${worker.pid} ${cause}. A new one starts ${when}`);
    this.#log("Worker Replaced", Object.assign(notice, { stack: "" }));
  }
}
