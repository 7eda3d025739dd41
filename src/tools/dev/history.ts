// The latest invocations, whoever made them, for the page.

import { concat } from "../../runtime/service.js";
import type { InvokeOptions } from "../emulator/call.js";
import type { Invoker, Report } from "../emulator/local-function.js";
import type { Entry } from "./page/messages.js";

const KEPT_ENTRIES = 50;
const KEPT_BYTES = 1 << 20;
const KEPT_LINES = 2000;

export class History implements Invoker {
  readonly name: string;
  /** Oldest first. */
  readonly entries: Entry[] = [];
  onEntry: (entry: Entry) => void = () => {};
  readonly #target: Invoker;

  constructor(target: Invoker) {
    this.name = target.name;
    this.#target = target;
  }

  async invoke(event: Uint8Array, options: InvokeOptions = {}): Promise<Report> {
    const startedAt = Date.now();
    const chunks: Uint8Array[] = [];
    let streamedBytes = 0;
    const onChunk = (chunk: Uint8Array, contentType: string): unknown => {
      if (streamedBytes < KEPT_BYTES) chunks.push(chunk);
      streamedBytes += chunk.length;
      return options.onChunk?.(chunk, contentType);
    };
    const report = await this.#target.invoke(event, { ...options, onChunk: options.onChunk && onChunk });
    const { outcome, logs, durationMs, initMs, peakMemoryMB } = report;
    const entry: Entry = {
      startedAt,
      event: shown(event, event.length),
      reply: shown(concat([...chunks, outcome.body]), streamedBytes + outcome.body.length),
      streamed: outcome.streamed,
      error: outcome.error,
      logs: logs.slice(-KEPT_LINES),
      durationMs,
      initMs,
      peakMemoryMB,
    };
    if (this.entries.push(entry) > KEPT_ENTRIES) this.entries.shift();
    this.onEntry(entry);
    return report;
  }
}

function shown(start: Uint8Array, bytes: number): Entry["event"] {
  return { text: new TextDecoder().decode(start.subarray(0, KEPT_BYTES)), bytes, clipped: bytes > KEPT_BYTES };
}
