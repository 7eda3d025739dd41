// What one event has shown, and what it could not.

import type { Failure, Finding } from "./comparison.js";
import type { Difference } from "./differences.js";
import { differencesFromNode } from "./replies.js";

const LONGEST_MESSAGE = 300;

/** Node's and Bun's words for one mistake in a program. */
const WORDINGS: readonly (readonly [node: RegExp, bun: RegExp])[] = [
  [/Cannot (read|set) properties of|Cannot convert undefined or null/, /is not an object|requires that/],
  [/Cannot destructure/, /Cannot destructure|cannot be destructured|is not an object/],
  [/is not a (function|constructor)/, /is not a (function|constructor)/],
  [/is not iterable/, /is not (iterable|a function|an object)|Spread syntax requires/],
  [/is not valid JSON|in JSON at position|end of JSON input/, /JSON Parse error/],
  [/Converting circular structure/, /cannot serialize cyclic/],
  [/serialize a BigInt/, /cannot serialize BigInt/],
  [/Invalid time value/, /Invalid Date/],
  [/Invalid URL/, /Invalid URL|cannot be parsed as a URL/],
];

/** What differs is then a short run of plain text that reaches such words on both sides. A page may merely quote them. */
function isWording({ left, right }: Difference): boolean {
  let [before, after] = [0, 0];
  const shortest = Math.min(left.length, right.length);
  while (before < shortest && left[before] === right[before]) before++;
  while (before + after < shortest && left.at(-after - 1) === right.at(-after - 1)) after++;
  const reaches = (text: string, words: RegExp): boolean => {
    const [found, end] = [words.exec(text), text.length - after];
    const isPlain = end - before < LONGEST_MESSAGE && !/<\/|\\n/.test(text.slice(before, end));
    return isPlain && found !== null && found.index <= end + 1 && found.index + found[0].length >= before;
  };
  return WORDINGS.some(([node, bun]) => reaches(left, node) && reaches(right, bun));
}

/** A reply without its times and ids. */
export function shapeOf(reply: unknown): string {
  return `${statusOf(reply)} ${JSON.stringify(reply)?.replace(/[\w+/=-]*\d[\w+/=-]*/g, "")}`;
}

export function statusOf(reply: unknown): number | "error" | undefined {
  if (typeof reply !== "object" || !reply) return undefined;
  if ("errorType" in reply) return "error";
  return "statusCode" in reply ? Number(reply.statusCode) : undefined;
}

/** `nodes` are Node's replies, of which the first came before all others. */
export function findingOf(subject: string, nodes: readonly unknown[], ours: unknown): Finding {
  const [first, ...later] = nodes;
  const laterShapes = new Set(later.map(shapeOf));
  // The first call has changed something, as a conditional write does, so no other took its path.
  const wasAlone = laterShapes.size === 1 && !laterShapes.has(shapeOf(first)) && shapeOf(ours) !== shapeOf(first);
  const compared = wasAlone ? later : nodes;
  const all = differencesFromNode(compared, ours);
  return {
    subject,
    reply: compared[0],
    uncompared: wasAlone ? { reply: first } : undefined,
    differences: all.filter((it) => !isWording(it)),
    wordings: all.filter(isWording),
  };
}

export function hasFailed(reply: unknown): boolean {
  const status = statusOf(reply) ?? 0;
  return status === "error" || status >= 500;
}

export function failureIn(event: string, reply: unknown): Failure[] {
  return hasFailed(reply) ? [{ event, reply }] : [];
}
