// What `compare` takes and what it finds, here or on Lambda.

import type { Difference } from "./differences.js";

export interface NamedEvent {
  readonly name: string;
  readonly bytes: Uint8Array;
}

/** From a row's title to its value: in MB for memory, and otherwise in ms. NaN if it could not be measured. */
export type Figures = Readonly<Record<string, number>>;

export const MEMORY = "Peak memory";

export interface Side {
  readonly title: string;
  /** Exactly what was run. */
  readonly ran: string;
  /** Undefined for a round that does not count. */
  readonly rounds: readonly (Figures | undefined)[];
  /** The error of each timed call that failed. */
  readonly failures: readonly string[];
}

export interface Finding {
  /** The event, and on Lambda the packaging too. */
  readonly subject: string;
  /** Node's is on the left. */
  readonly differences: readonly Difference[];
}

export interface Comparison {
  readonly node: Side;
  readonly ours: readonly Side[];
  /** What gave the replies that ours were held against. */
  readonly reference: string;
  readonly findings: readonly Finding[];
}

/** A failure is quick, so one side's must not pass for speed. */
export function failuresOfOneSide(node: Side, ours: Side): Finding[] {
  if (node.failures.length > 0 === ours.failures.length > 0) return [];
  const describe = ({ failures }: Side): string =>
    failures.length > 0 ? `${failures.length}, such as ${failures[0]}` : "none";
  return [
    {
      subject: `The timed calls of ${ours.title}`,
      differences: [{ path: "failures", left: describe(node), right: describe(ours) }],
    },
  ];
}
