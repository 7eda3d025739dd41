// One execution environment: any runtime's process, and the fake Runtime API that it talks to.

import { dirname, resolve } from "node:path";
import type { Variables } from "../../env/environment.js";
import { commandFor } from "../build/artifacts/local-command.js";
import type { InvokeOptions } from "./call.js";
import { lambdaVariables } from "./lambda-variables.js";
import type { Outcome } from "./outcome.js";
import { encodeEvent, FakeRuntimeApi, type RuntimeApiOptions } from "./runtime-api.js";
import { RuntimeProcess } from "./runtime-process.js";

export interface SandboxOptions extends RuntimeApiOptions {
  /** The path of an executable, or a command with its arguments. */
  readonly command: string | readonly string[];
  /** Added to Lambda's own variables. Of this process's, only PATH is passed on. */
  readonly env?: Variables;
  /** The task root. Default: the executable's folder, or for a command the working directory. */
  readonly cwd?: string;
  /** Reported, not enforced. Default: 128. */
  readonly memoryMB?: number;
  /** Default: 10,000. */
  readonly initTimeoutMs?: number;
  /** Takes each line that the runtime prints, in place of `logs`. */
  readonly onLog?: (line: string) => void;
}

export interface Measurements {
  readonly durationMs: number;
  /** Set if this invocation started the process. */
  readonly initMs: number | undefined;
  readonly peakMemoryMB: number | undefined;
}

type Settings = SandboxOptions & { readonly command: readonly string[]; readonly cwd: string };

const SHUTDOWN_MS = 500;

/** The process starts with the first invocation, and again after a crash or a timeout. */
export class Sandbox implements AsyncDisposable {
  readonly api: FakeRuntimeApi;
  /** Every line from stdout and stderr. It is complete up to the end of the last invocation. */
  readonly logs: string[] = [];
  readonly #options: Settings;
  #process: RuntimeProcess | undefined;
  /** Resolves with the time at which init was over, well or badly. */
  #booted: Promise<number> = Promise.resolve(0);
  /** Resolves when a process that is on its way out has gone. */
  #leaving: Promise<unknown> | undefined;
  #turn: Promise<unknown> = Promise.resolve();
  #stopped = false;

  private constructor(api: FakeRuntimeApi, options: Settings) {
    this.api = api;
    this.#options = options;
    api.onTimeout = (): void => this.#kill();
  }

  static async start(options: SandboxOptions): Promise<Sandbox> {
    const { command, cwd = typeof command === "string" ? dirname(command) : "." } = options;
    const words = typeof command === "string" ? await commandFor(resolve(command), { step() {}, warn() {} }) : command;
    return new Sandbox(await FakeRuntimeApi.start(options), { ...options, command: words, cwd: resolve(cwd) });
  }

  /** Of the running process, if there is one. */
  get pid(): number | undefined {
    return this.#process?.pid;
  }

  /** Bytes and strings are sent as they are, anything else as JSON. Invocations wait their turn. */
  async invoke(event: unknown = {}, options: InvokeOptions = {}): Promise<Outcome & Measurements> {
    const bytes = encodeEvent(event);
    const begun = this.#turn.then(() => this.#begin(bytes, options));
    const result = begun.then(({ ended }) => ended);
    // On Managed Instances the next one may begin as soon as this one has.
    this.#turn = (this.#options.concurrency ? begun : result).catch(() => {});
    return result;
  }

  /** @internal Starts the process ahead of the first invocation. */
  async warm(): Promise<void> {
    await this.#leaving;
    if (!this.#process && !this.#stopped) this.#boot();
  }

  /** As Lambda does, it sends SIGTERM first only if the runtime has registered an extension. */
  async stop(): Promise<void> {
    this.#stopped = true;
    const runtime = this.#process;
    if (runtime && this.api.hasExtension) {
      runtime.kill("SIGTERM");
      await Promise.race([runtime.exited, Bun.sleep(SHUTDOWN_MS)]);
    }
    this.#kill();
    await this.#leaving;
    await this.api.stop();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.stop();
  }

  async #begin(event: Uint8Array, options: InvokeOptions): Promise<{ ended: Promise<Outcome & Measurements> }> {
    await this.#leaving;
    if (this.#stopped) throw new Error("The sandbox has stopped");
    // On Managed Instances, wait for an open poll. If the process dies meanwhile, start over with a new one.
    if (this.#options.concurrency && this.#process && !(await this.api.ready())) return this.#begin(event, options);
    const started = performance.now();
    const cold = !this.#process;
    const runtime = this.#process ?? this.#boot();
    // Queued before init ends, so that a failed init fails this invocation.
    const invoked = this.api.invoke(event, options);
    const initMs = cold ? (await this.#booted) - started : undefined;
    const ended = invoked.then(async (outcome) => {
      const durationMs = performance.now() - started - (initMs ?? 0);
      if (this.api.hasFailedInit) this.#kill();
      const peakMemoryMB = runtime.peakMemoryMB;
      await this.#leaving;
      runtime.readOutput();
      return Object.assign(outcome, { durationMs, initMs, peakMemoryMB });
    });
    return { ended };
  }

  #boot(): RuntimeProcess {
    const {
      command,
      env,
      cwd: taskRoot,
      name = "function",
      memoryMB = 128,
      concurrency,
      snapStart,
      initTimeoutMs = 10_000,
    } = this.#options;
    const runtime = new RuntimeProcess({
      command,
      cwd: taskRoot,
      env: {
        PATH: process.env.PATH,
        TZ: "UTC",
        ...lambdaVariables({ name, memoryMB, taskRoot }),
        ...(snapStart && { AWS_LAMBDA_INITIALIZATION_TYPE: "snap-start" }),
        ...(concurrency && {
          AWS_LAMBDA_INITIALIZATION_TYPE: "lambda-managed-instances",
          AWS_LAMBDA_MAX_CONCURRENCY: String(concurrency),
        }),
        ...env,
        AWS_LAMBDA_RUNTIME_API: this.api.address,
      },
      onLine: this.#options.onLog ?? ((line): unknown => this.logs.push(line)),
    });
    this.#process = runtime;

    let timedOut = false;
    const timer = setTimeout(() => {
      timedOut = true;
      this.#kill();
    }, initTimeoutMs);
    void runtime.exited.then((reason) => {
      this.#process = undefined;
      if (timedOut)
        this.api.reset("Sandbox.Timedout", `Init timed out after ${(initTimeoutMs / 1000).toFixed(2)} seconds`);
      else this.api.reset("Runtime.ExitError", reason);
    });
    this.#booted = this.api.initialized().then(() => {
      clearTimeout(timer);
      return performance.now();
    });
    return runtime;
  }

  #kill(): void {
    this.#process?.kill();
    this.#leaving = this.#process?.exited;
  }
}
