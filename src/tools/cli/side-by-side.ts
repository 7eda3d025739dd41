// Work on several functions at once, whose messages say which one they are about.

import { availableParallelism } from "node:os";
import type { Progress } from "../build/options.js";
import { UserError } from "../user-error.js";
import { progress } from "./terminal.js";

interface Keyed {
  readonly key: string | undefined;
}

export function labelled({ key }: Keyed, text: string): string {
  return key === undefined ? text : `${key}: ${text}`;
}

export function progressOf(it: Keyed): Progress {
  return {
    step: (text) => progress.step(labelled(it, text)),
    warn: (text) => progress.warn(labelled(it, text)),
    note: (text) => progress.note?.(labelled(it, text)),
  };
}

export interface Outcomes<Item, T> {
  readonly done: (readonly [Item, T])[];
  /** A line for each failure. */
  readonly problems: string[];
}

/** One function's failure stops none of the others. With `verb`, each is counted off. */
export async function sideBySide<Item extends Keyed, T>(
  items: readonly Item[],
  work: (it: Item) => Promise<T>,
  { order = items, verb }: { readonly order?: readonly Item[]; readonly verb?: string } = {},
): Promise<Outcomes<Item, T>> {
  const [values, problems] = [new Map<Item, T>(), new Map<Item, string>()];
  const queue = order.values();
  const worker = async (): Promise<void> => {
    for (const it of queue) {
      try {
        values.set(it, await work(it));
        if (verb && items.length > 1) progress.note?.(labelled(it, `${verb} (${values.size} of ${items.length})`));
      } catch (error) {
        if (!(error instanceof UserError)) throw error;
        problems.set(it, labelled(it, error.message));
      }
    }
  };
  await Promise.all(Array.from({ length: Math.max(availableParallelism(), 2) }, worker));
  return {
    done: items.flatMap((it) => (values.has(it) ? [[it, values.get(it) as T] as const] : [])),
    problems: items.flatMap((it) => problems.get(it) ?? []),
  };
}

export function listKeys(items: readonly Keyed[]): string {
  return items.map(({ key }) => key).join(", ") || "none";
}
