// A function as Lambda runs it: a sandbox for each overlapping invocation, kept warm until the code changes.

import type { InvokeOptions } from "./call.js";
import { type Outcome, platformFailure } from "./outcome.js";
import { endLines, startLine } from "./platform-lines.js";
import { type Measurements, Sandbox, type SandboxOptions } from "./sandbox.js";

/** One version of the function. It is disposed of once no sandbox runs it. */
export interface Code extends Pick<SandboxOptions, "command" | "cwd" | "env">, Disposable {}

export interface LocalFunctionOptions {
  readonly name: string;
  readonly timeoutMs: number;
  readonly memoryMB: number;
  /** A debugger has one port, and may pause for any time. So there is then one sandbox, with no time limit. */
  readonly isDebugged?: boolean;
  /** The current version, or why there is none. Each invocation asks. */
  readonly code: () => Promise<Code | Error>;
  readonly onLog: (line: string) => void;
}

export interface Report extends Measurements {
  readonly outcome: Outcome;
  /** From START to REPORT. */
  readonly logs: readonly string[];
}

export interface Invoker {
  readonly name: string;
  /** A failure is an outcome too. */
  invoke(event: Uint8Array, options?: InvokeOptions): Promise<Report>;
}

interface Slot {
  readonly code: Code;
  readonly sandbox: Promise<Sandbox>;
  /** Of the invocation that it is running, if it is running one. */
  logs: string[] | undefined;
  /** Until when it is worth waiting for, having sent its reply. */
  awaitedUntil: number;
}

/** Each is a process. Further invocations wait for one to be free. */
const MAX_SANDBOXES = 32;
/** A caller can be back before the sandbox that answered it has polled again. It should find that one warm. */
const FINISHING_MS = 250;
const A_DAY_MS = 86_400_000;

export class LocalFunction implements Invoker, AsyncDisposable {
  readonly name: string;
  readonly #options: LocalFunctionOptions;
  readonly #slots = new Set<Slot>();
  readonly #versions = new Set<Code>();
  #freed = Promise.withResolvers<void>();
  /** Resolves when the debugger's port is free for the next sandbox. */
  #leaving: Promise<unknown> = Promise.resolve();
  #stopped = false;

  constructor(options: LocalFunctionOptions) {
    this.name = options.name;
    this.#options = options;
  }

  async invoke(event: Uint8Array, given: InvokeOptions = {}): Promise<Report> {
    const options = { ...given, requestId: given.requestId ?? crypto.randomUUID() };
    const logs: string[] = [];
    const slot = await this.#acquire(logs);
    if (slot instanceof Error) {
      const outcome = platformFailure(options.requestId, "Runtime.BuildError", slot.message);
      options.onAnswer?.(outcome);
      return { outcome, logs, durationMs: 0, initMs: undefined, peakMemoryMB: undefined };
    }
    try {
      this.#log(slot, startLine(options.requestId));
      const onAnswer = (answer: Outcome): void => {
        slot.awaitedUntil = performance.now() + FINISHING_MS;
        options.onAnswer?.(answer);
      };
      const outcome = await (await slot.sandbox).invoke(event, { ...options, onAnswer });
      for (const line of endLines(outcome, this.#options.memoryMB)) this.#log(slot, line);
      const { durationMs, initMs, peakMemoryMB } = outcome;
      return { outcome, logs, durationMs, initMs, peakMemoryMB };
    } finally {
      slot.logs = undefined;
      this.#freed.resolve();
      this.#freed = Promise.withResolvers();
    }
  }

  /** Gets the current version, and stops the idle sandboxes of earlier ones. */
  async refresh(): Promise<Code | Error> {
    const code = await this.#options.code();
    if (code instanceof Error) return code;
    this.#versions.add(code);
    await this.#retire((slot) => slot.code !== code && !slot.logs, this.#stopped ? undefined : code);
    return code;
  }

  /** As `refresh`. For a debugger it also starts the process, which could not be attached to otherwise. */
  async reload(): Promise<void> {
    const code = await this.refresh();
    if (!this.#options.isDebugged || code instanceof Error || this.#stopped || this.#slots.size > 0) return;
    await (await this.#open(code).sandbox).warm();
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.#stopped = true;
    await this.#retire(() => true);
  }

  async #acquire(logs: string[]): Promise<Slot | Error> {
    for (;;) {
      const code = await this.refresh();
      if (code instanceof Error) return code;
      if (this.#stopped) return new Error("The function is shutting down");
      // It was replaced while earlier sandboxes stopped.
      if (!this.#versions.has(code)) continue;
      const slots = [...this.#slots].filter((slot) => slot.code === code);
      const mustWait =
        this.#slots.size >= (this.#options.isDebugged ? 1 : MAX_SANDBOXES) ||
        slots.some((slot) => slot.awaitedUntil > performance.now());
      const slot = slots.find((slot) => !slot.logs) ?? (mustWait ? undefined : this.#open(code));
      if (slot) return Object.assign(slot, { logs, awaitedUntil: 0 });
      await Promise.race([this.#freed.promise, Bun.sleep(FINISHING_MS)]);
    }
  }

  #open(code: Code): Slot {
    const { name, timeoutMs, memoryMB, isDebugged } = this.#options;
    const limits = isDebugged ? { timeoutMs: A_DAY_MS, initTimeoutMs: A_DAY_MS } : { timeoutMs };
    const { command, cwd, env } = code;
    const onLog = (line: string): void => this.#log(slot, line);
    const sandbox = this.#leaving.then(() => Sandbox.start({ command, cwd, env, name, memoryMB, onLog, ...limits }));
    const slot: Slot = { code, sandbox, logs: undefined, awaitedUntil: 0 };
    this.#slots.add(slot);
    return slot;
  }

  async #retire(isDone: (slot: Slot) => boolean, current?: Code): Promise<void> {
    const leaving = [...this.#slots].filter(isDone);
    for (const slot of leaving) this.#slots.delete(slot);
    const inUse = new Set([current, ...[...this.#slots].map((slot) => slot.code)]);
    const unused = this.#versions.difference(inUse);
    for (const code of unused) this.#versions.delete(code);
    const stopped = Promise.all(leaving.map(async (slot) => (await slot.sandbox).stop()));
    if (this.#options.isDebugged) this.#leaving = Promise.all([this.#leaving, stopped]);
    await stopped;
    for (const code of unused) code[Symbol.dispose]();
  }

  #log(slot: Slot, line: string): void {
    slot.logs?.push(line);
    this.#options.onLog(line);
  }
}
