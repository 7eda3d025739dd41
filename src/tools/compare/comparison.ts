// What `compare` takes and what it finds, here or on Lambda.

import type { Difference } from "./differences.js";
import type { Range } from "./download.js";

export interface NamedEvent {
  readonly name: string;
  readonly bytes: Uint8Array;
}

/** From a row's title to its value: in MB for memory, and otherwise in ms. NaN if it could not be measured. */
export type Figures = Readonly<Record<string, number>>;

export const MEMORY = "Peak memory";
export const COLD = "Both: a cold call";

export interface Failure {
  readonly event: string;
  readonly reply: unknown;
}

export interface Side {
  readonly title: string;
  /** Exactly what was run. */
  readonly ran: string;
  /** Undefined for a round that does not count. */
  readonly rounds: readonly (Figures | undefined)[];
  /** The timed calls that gave an error, or a status from 500 up. */
  readonly failures: readonly Failure[];
  /** Estimated, for a side that ran here. */
  readonly download?: Range | undefined;
}

export interface Finding {
  /** The event, and on Lambda the packaging too. */
  readonly subject: string;
  /** Node's is on the left. */
  readonly differences: readonly Difference[];
  /** Those that are only each engine's own words for an error. */
  readonly wordings?: readonly Difference[];
  /** Node's, if the subject is an event. */
  readonly reply?: unknown;
  /** A reply that only Node's first call could give. */
  readonly uncompared?: { readonly reply: unknown } | undefined;
  /** The end of what bunstrap's side logged, if it failed where Node did not. */
  readonly log?: readonly string[] | undefined;
}

export interface Comparison {
  readonly node: Side;
  readonly ours: readonly Side[];
  /** What gave the replies that ours were held against. */
  readonly reference: string;
  readonly findings: readonly Finding[];
}

/** A failure is quick, so one side's must not pass for speed. */
export function failuresOfOneSide(node: Side, ours: Side, log?: readonly string[]): Finding[] {
  const events = new Set([...node.failures, ...ours.failures].map(({ event }) => event));
  const differences = [...events].flatMap((name) => {
    const [left, right] = [node, ours].map(({ failures }) => failures.filter(({ event }) => event === name));
    if (left?.length && right?.length) return [];
    return { path: `failures of ${name}`, left: describe(left), right: describe(right) };
  });
  return differences.length > 0 ? [{ subject: `The timed calls of ${ours.title}`, log, differences }] : [];
}

function describe(failures: readonly Failure[] = []): string {
  return failures[0] ? `${failures.length}, such as ${JSON.stringify(failures[0].reply)}` : "none";
}
