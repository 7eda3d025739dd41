// Changes to a module's text. None adds or removes a line, so stack traces stay true.

import type { Span } from "./syntax.js";

export interface Edit extends Span {
  readonly text: string;
}

export function insertAt(position: number | null | undefined, text: string): Edit {
  return { start: position ?? 0, end: position ?? 0, text };
}

export function replace({ start, end }: Span, text: string): Edit {
  return { start, end, text };
}

/** Makes all edits in one pass. One that lies within a part that another replaces is moot. */
export function applyEdits(source: string, edits: readonly Edit[]): string {
  const isInsertion = ({ start, end }: Span): number => Number(start === end);
  const inOrder = edits.toSorted((a, b) => a.start - b.start || isInsertion(b) - isInsertion(a) || b.end - a.end);
  let [result, at] = ["", 0];
  for (const { start, end, text } of inOrder) {
    if (start < at) continue;
    result += source.slice(at, start) + text + source.slice(start, end).replace(/[^\n]+/g, "");
    at = end;
  }
  return result + source.slice(at);
}
