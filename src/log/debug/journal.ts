// The debug entries of one invocation, or of init.

import { clip } from "../../runtime/errors.js";
import type { Invocation } from "../../runtime/invocation.js";
import type { Output } from "../logger.js";
import { jsonSize, overflows, pieces } from "./fit.js";
import type { Switches } from "./switches.js";

export interface Subject {
  /** Counts from 1 in each process. */
  readonly id: number;
  readonly invocation: Invocation;
}

export class Journal {
  tag: string | undefined;
  /** While true, messages wait for `flush`, so that they make one entry. */
  holding = true;
  readonly #output: Output;
  readonly #switches: Switches;
  readonly #subject: Subject | undefined;
  readonly #lambda = clip(process.env.AWS_LAMBDA_FUNCTION_NAME ?? "", 140);
  readonly #lambdaVersion = clip(process.env.AWS_LAMBDA_FUNCTION_VERSION ?? "", 140);
  readonly #started = performance.now();
  #held: { readonly text: string; readonly isFailure: boolean }[] = [];
  #heldBytes = 0;

  constructor(output: Output, switches: Switches, subject?: Subject) {
    this.#output = output;
    this.#switches = switches;
    this.#subject = subject;
  }

  request(request: unknown): void {
    if (this.#switches.structured) this.#entry("REQUEST", { request }, vitals());
    else this.#plain("REQUEST", 36, JSON.stringify(request));
  }

  response(request: unknown, response: unknown): void {
    this.flush();
    const duration = Math.round((performance.now() - this.#started) * 100) / 100;
    const shown = !this.#subject?.invocation.confidential;
    if (!this.#switches.structured) {
      this.#plain("RESPONSE", 32, `${shown ? `${JSON.stringify(response)} ` : ""}(${duration} ms)`);
      return;
    }
    const payloads = shown ? { request: this.#switches.repeatRequest ? request : undefined, response } : {};
    this.#entry("RESPONSE", payloads, { ...vitals(duration), _aws: this.#durationMetric() });
  }

  message(message: string, isFailure = false): void {
    if (!message.trim() || (this.#subject?.invocation.confidential && !isFailure)) return;
    if (!this.#switches.structured) {
      this.#plain(this.#subject ? "LOG" : "INIT", isFailure ? 31 : 2, message);
      return;
    }
    const elapsed = String(Math.floor(performance.now() - this.#started)).padStart(6, "0");
    for (const piece of pieces(message)) {
      const text = this.#switches.format === "JSON_ARRAY" ? `+${elapsed}: ${piece}` : piece;
      const size = jsonSize(text) + 1;
      if (overflows(this.#heldBytes + size)) this.flush();
      this.#held.push({ text, isFailure });
      this.#heldBytes += size;
    }
    if (!this.holding) this.flush();
  }

  flush(): void {
    const confidential = this.#subject?.invocation.confidential;
    const texts = this.#held.filter(({ isFailure }) => isFailure || !confidential).map(({ text }) => text);
    this.#held = [];
    this.#heldBytes = 0;
    if (texts.length === 0) return;
    const { format } = this.#switches;
    const logs = format === "JSON_ARRAY" ? texts : texts.join(format === "LINE" ? " " : "\n");
    this.#entry(this.#subject ? "LOGS" : "INIT", { logs }, {});
  }

  #entry(log: string, content: object, rest: object): void {
    const head = { log, lambda: this.#lambda, handler: this.tag, id: this.#subject?.id };
    const ids = { lambdaVersion: this.#lambdaVersion, lambdaRequestId: this.#subject?.invocation.requestId };
    this.#output.line(JSON.stringify({ ...head, ...content, ...ids, ...rest }));
  }

  #plain(label: string, color: number, text: string): void {
    const subject = this.#subject ? `[${this.#subject.id}] ` : "";
    const shown = this.#switches.colors ? `\x1b[${color}m${label}\x1b[0m` : label;
    this.#output.line(`${subject}${this.tag ? `[${this.tag}] ` : ""}${shown} ${text}`);
  }

  #durationMetric(): object {
    const metrics = {
      Namespace: `lambda-${this.#lambda}-metrics`,
      Dimensions: [this.tag ? ["handler", "lambdaVersion"] : ["lambdaVersion"]],
      Metrics: [{ Name: "duration", Unit: "Milliseconds", StorageResolution: 60 }],
    };
    return { Timestamp: Date.now(), CloudWatchMetrics: [metrics] };
  }
}

function vitals(duration?: number): object {
  const now = new Date();
  const maxMemory = Number(process.env.AWS_LAMBDA_FUNCTION_MEMORY_SIZE ?? 0) * 2 ** 20;
  const totalMemory = process.memoryUsage.rss();
  const freeMemory = Math.max(maxMemory - totalMemory, 0);
  return {
    timestamp: String(now.getTime()),
    datetime: now.toISOString(),
    duration,
    maxMemory,
    totalMemory,
    freeMemory,
  };
}
