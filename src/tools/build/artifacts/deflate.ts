// Compressing Bun takes seconds, and an edit changes little of an executable. So a large file is
// compressed in pieces, which the cache keeps.

import { keep, kept } from "../../cache.js";
import { leftOpen } from "./open-deflate.js";

export type Level = 6 | 10;

const LARGE = 8 << 20;
const PAGE = 4096;
const PIECE = { least: 1 << 18, most: 4 << 20 };
/** An empty block that says it is the last. */
const END = Uint8Array.of(3, 0);

/** The parts of one raw deflate stream. */
export function deflate(content: Uint8Array, level: Level): Uint8Array[] {
  if (content.length < LARGE) return [compress(content, level)];
  const parts = piecesOf(content).map((piece) => {
    const name = ["deflated", Bun.version, level, piece.length, Bun.hash.xxHash3(piece)].join("-");
    return kept(name) ?? keep(name, leftOpen(compress(piece, level)));
  });
  return [...parts, END];
}

/** Bun's libdeflate is both faster and tighter than zlib. */
function compress(bytes: Uint8Array, level: Level): Uint8Array {
  return Bun.deflateSync(bytes as Uint8Array<ArrayBuffer>, { level, library: "libdeflate" });
}

/** A page's own bytes say whether a piece starts there, so what only moves by whole pages is cut in the same places. */
function piecesOf(content: Uint8Array): Uint8Array[] {
  const starts = [0];
  for (let at = PIECE.least; at < content.length; at += PAGE) {
    const isFull = at - (starts.at(-1) as number) >= PIECE.most;
    if (!isFull && Bun.hash.crc32(content.subarray(at, at + 64)) % 128 !== 0) continue;
    starts.push(at);
    at += PIECE.least;
  }
  return starts.map((start, index) => content.subarray(start, starts[index + 1]));
}
