// A worker's side. It gets its events from the supervisor, and hands its answers back.

import { type ClientOptions, type Delivery, RuntimeClient } from "../client.js";
import type { ErrorReport, LogError } from "../errors.js";
import { Invocation } from "../invocation.js";
import type { Role } from "../role.js";
import type { Body } from "../service.js";
import { workerCount } from "./count.js";
import type { ToSupervisor, ToWorker } from "./messages.js";

type Call = Extract<ToWorker, { type: "call" }>;

/** Lambda may signal the whole process group. This is the time for that signal to arrive, so that none comes twice. */
const OWN_SIGNAL_MS = 10;

export class WorkerRole implements Role {
  readonly memoryShare = 1 / workerCount();
  readonly #send = process.send as (message: ToSupervisor, sent?: () => void) => void;
  /** Clients that wait for a call. */
  readonly #waiting: ((call: Call) => void)[] = [];
  readonly #dismissed = Promise.withResolvers<void>();
  #mayOffer = true;
  #wasSignalled = false;

  constructor() {
    // Libraries take a process that can send for their own child.
    Object.defineProperty(process, "send", { value: undefined, configurable: true, writable: true });
    process.on("message", (message: ToWorker) => this.#hear(message));
    process.on("disconnect", () => process.exit(1));
    // Until init is over, so that an init that waits for nothing is still noticed.
    process.channel?.unref();
  }

  connect(options: ClientOptions): RuntimeClient {
    return new WorkerClient(options, this);
  }

  async askForSigterm(): Promise<void> {
    process.once("SIGTERM", () => {
      this.#wasSignalled = true;
    });
    this.tell({ type: "wants sigterm" });
  }

  leave(): Promise<void> {
    this.tell({ type: "leaving" });
    return this.#dismissed.promise;
  }

  tell(message: ToSupervisor, sent?: () => void): void {
    const send = this.#send;
    send(message, sent);
  }

  async take(): Promise<Call> {
    process.channel?.ref();
    const taken = new Promise<Call>((resolve) => this.#waiting.push(resolve));
    this.#offer();
    const call = await taken;
    // Not before the handler has let go of the thread. Until then, the next call is better off elsewhere.
    setImmediate(() => {
      this.#mayOffer = true;
      this.#offer();
    });
    return call;
  }

  /** Each "free" brings one call, so it is said only while a client waits for one. */
  #offer(): void {
    if (!this.#mayOffer || this.#waiting.length === 0) return;
    this.#mayOffer = false;
    this.tell({ type: "free" });
  }

  #hear(message: ToWorker): void {
    if (message.type === "call") this.#waiting.pop()?.(message);
    else if (message.type === "ping") this.tell({ type: "pong" });
    // A call that came just before it must first reach the loop, which then waits for that call.
    else if (message.type === "dismissed") setImmediate(this.#dismissed.resolve);
    else setTimeout(() => this.#wasSignalled || process.kill(process.pid), OWN_SIGNAL_MS);
  }
}

class WorkerClient extends RuntimeClient {
  readonly #worker: WorkerRole;
  readonly #log: LogError;
  #id = 0;

  constructor(options: ClientOptions, worker: WorkerRole) {
    super(options);
    this.#worker = worker;
    this.#log = options.log;
  }

  override async next(): Promise<Delivery> {
    const { id, headers, event } = await this.#worker.take();
    const invocation = new Invocation({ get: (name) => headers[name] ?? null }, this.#log);
    invocation.onEnd(() => this.#worker.tell({ type: "ended", id }));
    this.#id = id;
    return { event, invocation };
  }

  override respond(_invocation: Invocation, body: Body, contentType: string): Promise<void> {
    return this.#deliver({ type: "answer", id: this.#id, body, contentType });
  }

  override fail(_invocation: Invocation, report: ErrorReport): Promise<void> {
    return this.#deliver({ type: "answer", id: this.#id, report });
  }

  override failStart(_phase: string, report: ErrorReport): Promise<void> {
    return this.#deliver({ type: "init failed", report });
  }

  /** Once this resolves, the process may exit. */
  #deliver(message: ToSupervisor): Promise<void> {
    return new Promise((resolve) => this.#worker.tell(message, resolve));
  }
}
