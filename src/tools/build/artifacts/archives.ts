// What each packaging makes of a function's files.

import { UserError } from "../../user-error.js";
import type { BuildOptions, Progress } from "../options.js";
import type { Image } from "./image/format.js";
import { isSharedLayer, layerZip } from "./shared-bun.js";
import { UNZIPPED_LIMIT, unzippedSize, type ZipEntry, zip } from "./zip.js";

export const ARCHIVES = ["function.zip", "layer.zip", "image.tar", "runtime.tar"] as const;

/** Near enough, for a build that writes no layer.zip. */
export const SHARED_BUN_BYTES = 126_000_000;

export interface Packaged {
  readonly archives: Partial<Record<(typeof ARCHIVES)[number], Uint8Array>>;
  readonly image?: Image;
  /** Without the shared Bun. */
  readonly unzippedBytes: number;
  /** False for a folder that is too large to be deployed as a zip. */
  readonly fitsZip?: boolean;
}

export async function archive(
  entries: readonly ZipEntry[],
  options: BuildOptions,
  progress: Progress,
): Promise<Packaged> {
  const unzippedBytes = entries.reduce((sum, { content }) => sum + content.length, 0);
  if (options.package === "image") {
    const { imageTar, functionImage } = await import("./image/image.js");
    const image = await functionImage(entries, options, progress);
    return { archives: { "image.tar": await imageTar(image) }, image, unzippedBytes };
  }
  const hasLayer = options.package === "shared" || isSharedLayer(options);
  const layer = hasLayer && options.zip ? await layerZip(options, progress) : undefined;
  if (layer && !options.entry) return { archives: { "layer.zip": layer }, unzippedBytes };
  const total = unzippedBytes + (layer ? unzippedSize(layer) : options.package === "shared" ? SHARED_BUN_BYTES : 0);
  const tooLarge = `The function has ${layer || !hasLayer ? "" : "about "}${total} bytes${hasLayer ? " with its layer" : ""}, and Lambda takes under ${UNZIPPED_LIMIT} from a zip. Ship less, or use --package=image`;
  if (total >= UNZIPPED_LIMIT && options.zip) throw new UserError(tooLarge);
  // The folder may still be meant for an image of the user's own.
  if (total >= UNZIPPED_LIMIT) progress.warn(tooLarge);
  if (!options.zip) return { archives: {}, unzippedBytes, fitsZip: total < UNZIPPED_LIMIT };

  progress.step("Zipping");
  const name = options.entry ? "function.zip" : "layer.zip";
  const archives = {
    "layer.zip": layer,
    [name]: zip(entries, progress),
    "runtime.tar": await runtimeTar(options, progress),
  };
  return { archives, unzippedBytes };
}

async function runtimeTar(options: BuildOptions, progress: Progress): Promise<Uint8Array | undefined> {
  if (options.package !== "runtime" || options.skipsRuntimeImage) return undefined;
  const { imageTar, runtimeImage } = await import("./image/image.js");
  return imageTar(await runtimeImage(options, progress));
}
