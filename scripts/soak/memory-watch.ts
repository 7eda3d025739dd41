import assert from "node:assert";
import { median } from "../../src/tools/compare/statistics.js";
import { residentMB } from "../../src/tools/emulator/usage.js";

const SAMPLES = 200;
const ALLOWED_GROWTH = 0.1;

/** Samples a process's resident memory, evenly over a run. */
export class MemoryWatch {
  readonly #every: number;
  readonly #megabytes: number[] = [];

  constructor(calls: number) {
    this.#every = Math.ceil(calls / SAMPLES);
  }

  after(call: number, pid: number | undefined): void {
    if (call % this.#every > 0) return;
    this.#megabytes.push(residentMB(pid as number, "now"));
  }

  /** Compares the second quarter with the last. The first is the warm-up, which a short run never leaves. */
  verdict(short: boolean): string {
    const size = this.#megabytes.length / 4;
    const [early, late] = [median(this.#megabytes.slice(size, 2 * size)), median(this.#megabytes.slice(3 * size))];
    const summary = `memory ${early.toFixed(1)} → ${late.toFixed(1)} MB`;
    assert(short || late <= early * (1 + ALLOWED_GROWTH), `It grew: ${summary}`);
    return short ? `${summary} (not judged in a short run)` : summary;
  }
}
