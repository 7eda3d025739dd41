// One worker, as the supervisor sees it: a copy of this program, and the calls that it holds.

import type { Subprocess } from "bun";
import type { Delivery } from "../client.js";
import { runAs } from "../current.js";
import { attempt, type ErrorReport, type LogError, namedError } from "../errors.js";
import type { Answer, ToSupervisor, ToWorker } from "./messages.js";

export interface Call extends Delivery {
  readonly id: number;
  /** Takes what is still to be posted to Lambda. */
  readonly end: (answer: Answer | undefined) => void;
}

export type Write = (fd: 1 | 2, bytes: Uint8Array) => void;

const NEWLINE = 10;
const NOT_EXECUTABLE = 127;
/** A child of the worker may hold its pipes open for good. */
const LAST_OUTPUT_MS = 100;

export class WorkerHandle {
  /** One that is leaving takes no more calls. */
  state: "starting" | "free" | "busy" | "leaving" | "exited" = "starting";
  wantsSigterm = false;
  /** Those that it is working on, answered or not, and how many it has ended. */
  readonly calls = new Map<number, Call>();
  ended = 0;
  #lastDeadlineMs = 0;
  /** What went wrong in its init. */
  failure: ErrorReport | undefined;
  readonly startedAt = Date.now();
  /** Resolves once init is over, or once it has exited without that. */
  readonly initialized: Promise<void>;
  /** Resolves once its output has been passed on, and its calls have been failed. */
  readonly exited: Promise<void>;
  readonly #initialized = Promise.withResolvers<void>();
  readonly #unanswered = new Set<Call>();
  readonly #child: Subprocess<"ignore", "pipe", "pipe">;
  readonly #onChange: (worker: WorkerHandle) => void;
  #hasServed = false;
  #pingedAt: number | undefined;

  constructor(write: Write, log: LogError, onChange: (worker: WorkerHandle) => void) {
    this.#onChange = onChange;
    // A compiled program is its own script.
    const args = process.argv.slice(Bun.main.startsWith("/$bunfs/") ? 2 : 1);
    const nativeCode = process.env.BUNSTRAP_NATIVE_FLAG ? [process.env.BUNSTRAP_NATIVE_FLAG] : [];
    this.#child = Bun.spawn([process.execPath, ...nativeCode, ...args], {
      env: { ...process.env, BUNSTRAP_SUPERVISOR: String(process.pid) },
      stdio: ["ignore", "pipe", "pipe"],
      ipc: (message: ToSupervisor) => this.#hear(message),
    });
    const { stdout, stderr } = this.#child;
    const passedOn = Promise.all([passLines(stdout, 1, write), passLines(stderr, 2, write)]);
    this.exited = this.#child.exited.then(async () => {
      if (this.#hasServed) this.leave();
      await Promise.race([passedOn, Bun.sleep(LAST_OUTPUT_MS)]);
      const report = { errorType: "Runtime.ExitError", errorMessage: `The worker ${this.exitCause}` };
      if (!this.#hasServed) this.failure ??= report;
      for (const { invocation, end } of this.#unanswered) {
        runAs(invocation, () => log("Invoke Error", namedError(report.errorType, report.errorMessage)));
        end({ report });
      }
      this.calls.clear();
      this.state = "exited";
      onChange(this);
    });
    this.initialized = Promise.race([this.#initialized.promise, this.exited]);
  }

  get pid(): number {
    return this.#child.pid;
  }

  get exitCause(): string {
    const { signalCode, exitCode } = this.#child;
    if (signalCode) return `exited with signal: ${signalCode}`;
    return exitCode === null ? "crashed" : `exited with exit status ${exitCode}`;
  }

  /** Work that its last call has left behind may block it too, so that call counts until it is free again. */
  get deadlines(): number[] {
    const ofCalls = [...this.calls.values()].map(({ invocation }) => invocation.deadlineMs);
    return this.state === "busy" ? [...ofCalls, this.#lastDeadlineMs] : ofCalls;
  }

  /** Whether the program itself could not be run, as under qemu, where a process cannot start a copy of itself. */
  get neverRan(): boolean {
    return this.#child.exitCode === NOT_EXECUTABLE;
  }

  /** Asks for a sign of life, and says for how long none has come. */
  silentMs(now: number): number {
    if (this.#pingedAt === undefined) this.send({ type: "ping" });
    this.#pingedAt ??= now;
    return now - this.#pingedAt;
  }

  leave(): void {
    if (this.state !== "exited") this.state = "leaving";
  }

  kill(): void {
    this.#child.kill("SIGKILL");
  }

  give(call: Call): void {
    [this.state, this.#lastDeadlineMs] = ["busy", call.invocation.deadlineMs];
    this.calls.set(call.id, call);
    this.#unanswered.add(call);
    this.send({ type: "call", id: call.id, headers: call.invocation.toHeaders(), event: call.event });
  }

  send(message: ToWorker): void {
    // If it has just exited, `exited` deals with its calls.
    attempt(() => this.#child.send(message), undefined);
  }

  #hear(message: ToSupervisor): void {
    this.#pingedAt = undefined;
    switch (message.type) {
      case "init failed":
        this.failure = message.report;
        break;
      case "wants sigterm":
        this.wantsSigterm = true;
        break;
      case "free":
        if (this.state === "leaving" || this.state === "exited") break;
        [this.state, this.#hasServed] = ["free", true];
        this.#initialized.resolve();
        this.#onChange(this);
        break;
      case "answer":
        this.#settle(message.id, message);
        break;
      case "ended":
        this.#settle(message.id, undefined);
        this.calls.delete(message.id);
        this.ended++;
        break;
      case "leaving":
        this.leave();
        this.send({ type: "dismissed" });
        this.#onChange(this);
    }
  }

  #settle(id: number, answer: Answer | undefined): void {
    const call = this.calls.get(id);
    if (call && this.#unanswered.delete(call)) call.end(answer);
  }
}

/** Workers that shared one pipe would break into each other's long lines. */
async function passLines(from: ReadableStream<Uint8Array>, fd: 1 | 2, write: Write): Promise<void> {
  let held: Uint8Array[] = [];
  for await (const chunk of from) {
    const end = chunk.lastIndexOf(NEWLINE) + 1;
    if (end > 0) {
      write(fd, Buffer.concat([...held, chunk.subarray(0, end)]));
      held = [];
    }
    if (end < chunk.length) held.push(chunk.subarray(end));
  }
  if (held.length > 0) write(fd, Buffer.concat([...held, Uint8Array.of(NEWLINE)]));
}
