// Work on several functions at once, whose messages say which one they are about.

import { availableParallelism } from "node:os";
import type { Progress } from "../build/options.js";
import type { ProjectFunction } from "../project/functions.js";
import { UserError } from "../user-error.js";
import { progress } from "./terminal.js";

export function labelled({ key }: ProjectFunction, text: string): string {
  return key === undefined ? text : `${key}: ${text}`;
}

export function progressOf(it: ProjectFunction): Progress {
  return {
    step: (text) => progress.step(labelled(it, text)),
    warn: (text) => progress.warn(labelled(it, text)),
    note: (text) => progress.note?.(labelled(it, text)),
  };
}

export interface Outcomes<T> {
  readonly done: (readonly [ProjectFunction, T])[];
  /** A line for each failure. */
  readonly problems: string[];
}

/** One function's failure stops none of the others. */
export async function sideBySide<T>(
  functions: readonly ProjectFunction[],
  work: (it: ProjectFunction) => Promise<T>,
): Promise<Outcomes<T>> {
  const results = new Map<ProjectFunction, { value: T } | { problem: string }>();
  const queue = functions.values();
  const worker = async (): Promise<void> => {
    for (const it of queue) {
      try {
        results.set(it, { value: await work(it) });
      } catch (error) {
        if (!(error instanceof UserError)) throw error;
        results.set(it, { problem: labelled(it, error.message) });
      }
    }
  };
  await Promise.all(Array.from({ length: Math.max(availableParallelism(), 2) }, worker));
  const inOrder = functions.map((it) => ({ it, ...results.get(it) }));
  return {
    done: inOrder.flatMap((result) => ("value" in result ? [[result.it, result.value as T] as const] : [])),
    problems: inOrder.flatMap((result) => ("problem" in result ? [result.problem as string] : [])),
  };
}

export function listKeys(functions: readonly ProjectFunction[]): string {
  return functions.map(({ key }) => key).join(", ") || "none";
}
