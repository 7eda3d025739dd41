// Whether a reply is what Node gives, apart from what changes between Node's own runs.

import { isUtf8 } from "node:buffer";
import { attempt } from "../../runtime/errors.js";
import { fieldsOf } from "../../runtime/fields.js";
import { type Difference, differences, stepInto } from "./differences.js";

/** Marks a value that was JSON inside a string. */
export const AS_TEXT = "(as JSON text)";
const AFTER_PRELUDE = Buffer.alloc(8);

/** What a caller would see. A stack trace names each side's own files, so it is left out. */
export function readReply(body: Uint8Array, error?: { errorType: string; errorMessage: string }): unknown {
  if (error) return { errorType: error.errorType, errorMessage: error.errorMessage };
  const bytes = Buffer.from(body);
  const end = bytes.indexOf(AFTER_PRELUDE);
  const prelude = end > 0 ? readBytes(bytes.subarray(0, end)) : undefined;
  return isComposite(prelude) ? { ...prelude, body: readBytes(bytes.subarray(end + 8)) } : readBytes(bytes);
}

function readBytes(bytes: Buffer): unknown {
  if (!isUtf8(bytes)) return `${bytes.length} bytes with the SHA-256 ${Bun.SHA256.hash(bytes, "hex")}`;
  const text = bytes.toString();
  return attempt(() => JSON.parse(text, openJson), text);
}

/** An HTTP body is JSON inside JSON. Opened, one changing field in it does not hide the others. */
function openJson(_key: string, value: unknown, { source = "" } = {}): unknown {
  // A number cannot hold all the digits of a long id.
  if (typeof value === "number" && /^-?\d{16,}$/.test(source)) return source;
  const opened: unknown = typeof value === "string" && attempt(() => JSON.parse(value, openJson), undefined);
  return isComposite(opened) ? Object.assign(opened, { [AS_TEXT]: true }) : value;
}

/** `nodes` holds Node's replies to one event, from runs both before and after `ours`, so that a clock has ticked in them too. */
export function differencesFromNode(nodes: readonly unknown[], ours: unknown, path = ""): Difference[] {
  const [first] = nodes;
  if (nodes.every((it) => Bun.deepEquals(it, first))) return differences(first, ours, path);
  const kinds = new Set(nodes.map(kindOf));
  if (!kinds.has(kindOf(ours))) return differences(first, ours, path);
  // Where even the type varies on Node, any of those types will do.
  if (kinds.size > 1) return [];
  if (typeof ours === "string") return hasSteadyWords(nodes as string[], ours) ? [] : differences(first, ours, path);
  // Of a number that varies, there is no more to check.
  if (!isComposite(ours)) return [];

  const keysOfEach = nodes.map((it) => Object.keys(it as object));
  const steady = inAll(keysOfEach);
  const hasFixedKeys = keysOfEach.every((keys) => keys.length === steady.length);
  return [...new Set([...steady, ...(hasFixedKeys ? Object.keys(ours) : [])])].flatMap((key) =>
    differencesFromNode(
      nodes.map((it) => fieldsOf(it)[key]),
      fieldsOf(ours)[key],
      stepInto(ours, path, key),
    ),
  );
}

/** In a text that changes, each word and number that Node always gives must be there. */
function hasSteadyWords(nodes: readonly string[], ours: string): boolean {
  const wordsOf = (text: string): string[] => text.match(/[\p{L}\d]+/gu) ?? [];
  const present = new Set(wordsOf(ours));
  if (ours === "") return nodes.includes("");
  return inAll(nodes.map(wordsOf)).every((word) => present.has(word));
}

function inAll(lists: readonly string[][]): string[] {
  return [...lists.map((list) => new Set(list)).reduce((common, set) => common.intersection(set))];
}

const kindOf = (value: unknown): string => (Array.isArray(value) ? "array" : value === null ? "null" : typeof value);
const isComposite = (value: unknown): value is object => typeof value === "object" && value !== null;
