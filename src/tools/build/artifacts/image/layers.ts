// The layers that bunstrap adds to a base image.

import { dirname } from "node:path/posix";
import { packTar } from "modern-tar";
import type { Progress } from "../../options.js";
import { cachedWithBun, type SharedBunOptions, sharedBun } from "../shared-bun.js";
import type { ZipEntry } from "../zip.js";
import { type Blob, blobOf, digestOf, MEDIA } from "./format.js";

/** One time for everything, so that the same input gives the same digest. */
export const CREATED = new Date("2000-01-01T00:00:00Z");

export interface Layer {
  /** For the image's history. */
  readonly what: string;
  readonly blob: Blob;
  /** The digest before compression. */
  readonly diffId: string;
}

export async function layerOf(what: string, files: readonly ZipEntry[]): Promise<Layer> {
  const archive = await tar(files);
  return { what, blob: blobOf(MEDIA.layer, gzip(archive)), diffId: digestOf(archive) };
}

/** The shared Bun at an absolute `path`. */
export async function bunLayer(path: string, options: SharedBunOptions, progress: Progress): Promise<Layer> {
  const form = `image${path.replaceAll("/", "-")}`;
  // Either cache entry may be missing, and making the archive takes seconds.
  let made: Uint8Array | undefined;
  const archive = async (): Promise<Uint8Array> => {
    made ??= await tar([
      { name: path.slice(1), content: await sharedBun("image", options, progress), executable: true },
    ]);
    return made;
  };
  const compressed = await cachedWithBun(`${form}-layer`, options, async () => gzip(await archive()));
  const diffId = await cachedWithBun(`${form}-id`, options, async () => Buffer.from(digestOf(await archive())));
  return { what: "Bun", blob: blobOf(MEDIA.layer, compressed), diffId: diffId.toString() };
}

/** Everything is readable by anyone, as Lambda runs a function as an unprivileged user. */
export function tar(files: readonly ZipEntry[]): Promise<Uint8Array> {
  const folders = new Set<string>();
  for (const { name } of files) for (let at = dirname(name); at !== "."; at = dirname(at)) folders.add(`${at}/`);
  const common = { mtime: CREATED, uid: 0, gid: 0 };
  return packTar([
    ...[...folders].sort().map((name) => ({
      header: { ...common, name, size: 0, mode: name === "tmp/" ? 0o1777 : 0o755, type: "directory" as const },
    })),
    ...files.map(({ name, content, executable }) => ({
      header: { ...common, name, size: content.length, mode: executable ? 0o755 : 0o644 },
      body: content,
    })),
  ]);
}

function gzip(bytes: Uint8Array): Uint8Array {
  return Bun.gzipSync(bytes as Uint8Array<ArrayBuffer>, { level: 6, library: "libdeflate" });
}
