// Keeps entries within the size at which Lambda may split a log event, and so break its JSON.

import { attempt } from "../../runtime/errors.js";
import type { Body } from "../../runtime/service.js";
import type { Mask } from "./mask.js";

const ENTRY_BYTES = 250_000;
/** Room for the fields around the payloads or messages. */
const FIELD_BYTES = 4000;
const MESSAGES_BYTES = ENTRY_BYTES - FIELD_BYTES;
/** A RESPONSE entry holds two payloads. */
const PAYLOAD_BYTES = MESSAGES_BYTES / 2;

export function jsonSize(value: unknown): number {
  return Buffer.byteLength(JSON.stringify(value));
}

/** A payload as an entry holds it: an object or array if it parses and fits, otherwise a string. */
export function payloadValue(body: Body, mask: Mask): unknown {
  const source = typeof body === "string" ? body : new TextDecoder().decode(body);
  const parsed = /^\s*[[{]/.test(source) ? attempt(() => mask.value(JSON.parse(source)), undefined) : undefined;
  const json = parsed ? attempt(() => JSON.stringify(parsed), "") : "";
  if (json && Buffer.byteLength(json) <= PAYLOAD_BYTES) return parsed;
  const text = json || mask.text(source);
  const start = prefixThatFits(text, PAYLOAD_BYTES);
  return start === text ? text : `${start}… [cut from ${Buffer.byteLength(body)} bytes]`;
}

/** Splits a message that no entry could hold. */
export function* pieces(message: string): Iterable<string> {
  for (let rest = message; rest; ) {
    const piece = prefixThatFits(rest, MESSAGES_BYTES - 100);
    yield piece;
    rest = rest.slice(piece.length);
  }
}

export function overflows(bytes: number): boolean {
  return bytes > MESSAGES_BYTES;
}

function prefixThatFits(text: string, bytes: number): string {
  let prefix = text.slice(0, bytes);
  for (let size = jsonSize(prefix); size > bytes; size = jsonSize(prefix)) {
    prefix = prefix.slice(0, Math.floor((prefix.length * bytes) / size));
  }
  // Not between the halves of a character.
  return prefix.length < text.length ? prefix.replace(/[\ud800-\udbff]$/, "") : prefix;
}
