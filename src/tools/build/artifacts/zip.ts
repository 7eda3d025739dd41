import { unzipSync, Zip, type ZipInputFile } from "fflate";
import { concat } from "../../../runtime/service.js";
import { UserError } from "../../user-error.js";
import type { Progress } from "../options.js";
import { deflate, type Level } from "./deflate.js";

export const DIRECT_UPLOAD_LIMIT = 52_428_800;
export const UNZIPPED_LIMIT = 262_144_000;

export interface ZipEntry {
  readonly name: string;
  readonly content: Uint8Array;
  readonly executable: boolean;
}

const DEFLATE = 8;
const UNIX = 3;
const REGULAR_FILE = 0o100000;
const MAX_ENTRIES = 65_535;
/** The slow level takes four times as long, and saves up to this share of the size. */
const SLOW_LEVEL_GAIN = 0.025;

/** The same entries always give the same bytes. */
export function zip(entries: readonly ZipEntry[], progress: Progress): Uint8Array {
  if (entries.length > MAX_ENTRIES)
    throw new UserError(`The zip would hold ${entries.length} files, and at most ${MAX_ENTRIES} fit. Ship fewer`);
  const quick = zipAt(6, entries);
  const excess = quick.length - DIRECT_UPLOAD_LIMIT;
  if (excess <= 0 || excess > quick.length * SLOW_LEVEL_GAIN) return quick;
  progress.step("Compressing harder, to fit a direct upload");
  return zipAt(10, entries);
}

export function unzippedSize(archive: Uint8Array): number {
  let size = 0;
  const filter = ({ originalSize }: { originalSize: number }): boolean => {
    size += originalSize;
    return false;
  };
  unzipSync(archive, { filter });
  return size;
}

function zipAt(level: Level, entries: readonly ZipEntry[]): Uint8Array {
  const parts: Uint8Array[] = [];
  const archive = new Zip((error, part) => {
    if (error) throw error;
    parts.push(part);
  });
  for (const { name, content, executable } of entries) {
    const file: ZipInputFile = {
      filename: name,
      size: content.length,
      crc: Bun.hash.crc32(content),
      compression: DEFLATE,
      os: UNIX,
      attrs: (REGULAR_FILE | (executable ? 0o755 : 0o644)) << 16,
      // A zip holds local time, so this gives the same bytes in every time zone.
      mtime: new Date(2000, 0, 1),
    };
    archive.add(file);
    const deflated = deflate(content, level);
    for (const part of deflated) file.ondata?.(null, part as Uint8Array<ArrayBuffer>, part === deflated.at(-1));
  }
  archive.end();
  return concat(parts);
}
