// Reads text as editors and shells save it.

import { readFileSync } from "node:fs";
import { UserError } from "../user-error.js";

function readBytes(path: string): Uint8Array {
  try {
    return readFileSync(path);
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    throw new UserError(
      `Cannot read ${path}: ${code === "ENOENT" ? "there is no such file" : code === "EISDIR" ? "it is a folder" : message}`,
    );
  }
}

/** UTF-8 or UTF-16, with or without a byte-order mark; anything else would be a guess. Lines end in LF. */
export function decodeText(bytes: Uint8Array, source: string): string {
  const [first, second] = bytes;
  // Without a mark, UTF-16 shows in the zero half of its first, ASCII, character.
  const little = (first === 0xff && second === 0xfe) || (first !== 0 && second === 0);
  const big = (first === 0xfe && second === 0xff) || (first === 0 && second !== 0);
  const encoding = (little ? "utf-16le" : big ? "utf-16be" : "utf-8") as Bun.Encoding;
  const text = new TextDecoder(encoding).decode(bytes);
  const lineOf = (index: number): number => text.slice(0, index).split("\n").length;
  try {
    new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    throw new UserError(
      `${source}:${lineOf(text.indexOf("\ufffd"))} is not valid ${encoding.toUpperCase()}. Save it as UTF-8`,
    );
  }
  if (text.includes("\0"))
    throw new UserError(`${source}:${lineOf(text.indexOf("\0"))} has a zero byte, so it is not text. Save it as UTF-8`);
  return text.replace(/^\ufeff+/, "").replace(/\r+\n|\r/g, "\n");
}

export function readText(path: string): string {
  return decodeText(readBytes(path), path);
}
