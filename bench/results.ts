import { median } from "../src/tools/compare/statistics.js";
import type { Runtime } from "./runtimes.js";

export const FIGURES = {
  coldStorageMs: "Cold storage ms",
  readMB: "MB read",
  chunks: "Chunks",
  startMs: "Cached start ms",
  initMs: "Init ms",
  firstMs: "First call ms",
  earlyUs: "First 100 µs",
  youngCpuUs: "CPU µs, first 100",
  p50Us: "p50 µs",
  p99Us: "p99 µs",
  cpuUs: "CPU µs, later",
  peakMB: "Peak MB",
};

export type Figure = keyof typeof FIGURES;

export type Figures = Partial<Record<Figure, number>>;

/** Each round's value of each figure. */
export class Results {
  readonly #samples = new Map<string, number[]>();

  add(workload: string, runtime: Runtime, figures: Figures): void {
    for (const [figure, value] of Object.entries(figures)) {
      this.#samples.set(`${workload} ${runtime} ${figure}`, [
        ...this.samples(workload, runtime, figure as Figure),
        value,
      ]);
    }
  }

  samples(workload: string, runtime: Runtime, figure: Figure): readonly number[] {
    return this.#samples.get(`${workload} ${runtime} ${figure}`) ?? [];
  }

  /** NaN if it was not measured. */
  median(workload: string, runtime: Runtime, figure: Figure): number {
    return median(this.samples(workload, runtime, figure));
  }
}
