// One worker, as the supervisor sees it: a copy of this program, and the calls that it holds.

import type { Subprocess } from "bun";
import type { Delivery } from "../client.js";
import type { ErrorReport } from "../errors.js";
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
  state: "starting" | "free" | "busy" | "leaving" = "starting";
  wantsSigterm = false;
  /** How many calls it is working on, answered or not. */
  load = 0;
  readonly unanswered = new Map<number, Call>();
  /** Resolves with what went wrong, or with nothing once init is over. */
  readonly initFailure: Promise<ErrorReport | undefined>;
  /** Resolves once it has crashed or exited, and so takes no more calls. */
  readonly stoppedTakingCalls: Promise<void>;
  /** Resolves with the error for the calls that it leaves unanswered, once its output has been passed on. */
  readonly exited: Promise<ErrorReport>;
  readonly #initFailure = Promise.withResolvers<ErrorReport | undefined>();
  readonly #stoppedTakingCalls = Promise.withResolvers<void>();
  readonly #child: Subprocess<"ignore", "pipe", "pipe">;
  readonly #onFree: () => void;

  constructor(write: Write, onFree: () => void) {
    this.#onFree = onFree;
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
    this.exited = this.#child.exited.then(async (code) => {
      this.#leave();
      await Promise.race([passedOn, Bun.sleep(LAST_OUTPUT_MS)]);
      const cause = this.#child.signalCode ? `signal: ${this.#child.signalCode}` : `exit status ${code}`;
      return { errorType: "Runtime.ExitError", errorMessage: `The worker exited with ${cause}` };
    });
    this.initFailure = Promise.race([this.#initFailure.promise, this.exited]);
    this.stoppedTakingCalls = this.#stoppedTakingCalls.promise;
  }

  /** Whether the program itself could not be run, as under qemu, where a process cannot start a copy of itself. */
  get neverRan(): boolean {
    return this.#child.exitCode === NOT_EXECUTABLE;
  }

  kill(): void {
    this.#child.kill("SIGKILL");
  }

  give(call: Call): void {
    this.state = "busy";
    this.load++;
    this.unanswered.set(call.id, call);
    this.send({ type: "call", id: call.id, headers: call.invocation.toHeaders(), event: call.event });
  }

  send(message: ToWorker): void {
    try {
      this.#child.send(message);
    } catch {
      // It has just exited, and `exited` deals with its calls.
    }
  }

  #hear(message: ToSupervisor): void {
    switch (message.type) {
      case "init failed":
        this.#initFailure.resolve(message.report);
        break;
      case "wants sigterm":
        this.wantsSigterm = true;
        break;
      case "free":
        if (this.state === "leaving") break;
        this.state = "free";
        this.#initFailure.resolve(undefined);
        this.#onFree();
        break;
      case "answer":
        this.#settle(message.id, message);
        break;
      case "ended":
        this.#settle(message.id, undefined);
        this.load--;
        break;
      case "leaving":
        this.#leave();
        this.send({ type: "dismissed" });
    }
  }

  #settle(id: number, answer: Answer | undefined): void {
    this.unanswered.get(id)?.end(answer);
    this.unanswered.delete(id);
  }

  #leave(): void {
    this.state = "leaving";
    this.#stoppedTakingCalls.resolve();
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
