// What `compare` takes and what it finds, here or on Lambda.

import type { Difference } from "./differences.js";

export interface NamedEvent {
  readonly name: string;
  readonly bytes: Uint8Array;
}

export interface Measure {
  readonly title: string;
  readonly unit: "ms" | "MB";
}

export interface Side {
  readonly title: string;
  /** Exactly what was run. */
  readonly ran: string;
  /** For each measure, a value from each round. */
  readonly series: readonly (readonly number[])[];
}

export interface Finding {
  /** The event, and on Lambda the packaging too. */
  readonly subject: string;
  /** Node's is on the left. */
  readonly differences: readonly Difference[];
}

export interface Comparison {
  readonly measures: readonly Measure[];
  readonly node: Side;
  readonly ours: readonly Side[];
  /** What gave the replies that ours were held against. */
  readonly reference: string;
  readonly findings: readonly Finding[];
}
