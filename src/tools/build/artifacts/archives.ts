// What each packaging makes of a function's files.

import { UserError } from "../../user-error.js";
import type { BuildOptions, Progress } from "../options.js";
import type { Image } from "./image/format.js";
import { isSharedLayer, layerZip } from "./shared-bun.js";
import { UNZIPPED_LIMIT, unzippedSize, type ZipEntry, zip } from "./zip.js";

export const ARCHIVES = ["function.zip", "layer.zip", "image.tar"] as const;

export interface Packaged {
  readonly archives: Partial<Record<(typeof ARCHIVES)[number], Uint8Array>>;
  readonly image?: Image;
  /** Without the shared Bun. */
  readonly unzippedBytes: number;
}

export async function archive(
  entries: readonly ZipEntry[],
  options: BuildOptions,
  progress: Progress,
): Promise<Packaged> {
  const unzippedBytes = entries.reduce((sum, { content }) => sum + content.length, 0);
  if (options.package === "image") {
    const { imageTar, makeImage } = await import("./image/image.js");
    const image = await makeImage(entries, options, progress);
    return { archives: { "image.tar": await imageTar(image) }, image, unzippedBytes };
  }
  if (!options.zip) return { archives: {}, unzippedBytes };

  const layer = options.package === "shared" || isSharedLayer(options) ? await layerZip(options, progress) : undefined;
  if (layer && !options.entry) return { archives: { "layer.zip": layer }, unzippedBytes };
  const total = unzippedBytes + (layer ? unzippedSize(layer) : 0);
  if (total >= UNZIPPED_LIMIT) {
    throw new UserError(
      `The function has ${total} bytes${layer ? " with its layer" : ""}, and Lambda takes under ${UNZIPPED_LIMIT}. Ship less, or use --package=image`,
    );
  }
  progress.step("Zipping");
  const name = options.entry ? "function.zip" : "layer.zip";
  return { archives: { "layer.zip": layer, [name]: zip(entries, progress) }, unzippedBytes };
}
