// What each packaging makes of a function's files.

import { UserError } from "../../user-error.js";
import type { BuildOptions, Progress } from "../options.js";
import type { Image } from "./image/format.js";
import { isSharedLayer, layerZip } from "./shared-bun.js";
import { UNZIPPED_LIMIT, unzippedSize, type ZipEntry, zip } from "./zip.js";

export const ARCHIVES = ["function.zip", "layer.zip", "image.tar", "runtime.tar"] as const;

/** The shared Bun's unzipped size, estimated for builds that make no layer.zip. */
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
  layer: Uint8Array | undefined,
  options: BuildOptions,
  progress: Progress,
): Promise<Packaged> {
  const unzippedBytes = entries.reduce((sum, { content }) => sum + content.length, 0);
  if (options.package === "image") {
    const { imageTar, functionImage } = await import("./image/image.js");
    const image = await functionImage(entries, options, progress);
    return { archives: { "image.tar": await imageTar(image) }, image, unzippedBytes };
  }
  if (isSharedLayer(options) && options.zip)
    return { archives: { "layer.zip": await layerZip(options, progress) }, unzippedBytes };
  const needsLayer = options.package === "shared";
  if (!options.zip) {
    const problem = sizeProblem(unzippedBytes, needsLayer ? SHARED_BUN_BYTES : 0);
    // The folder may still be meant for an image of the user's own.
    if (problem) progress.warn(problem);
    return { archives: {}, unzippedBytes, fitsZip: !problem };
  }

  const problem = sizeProblem(unzippedBytes, layer ? unzippedSize(layer) : 0);
  if (problem) throw new UserError(problem);
  progress.step("Zipping");
  const zipped = zip(entries, progress);
  if (!options.entry) return { archives: { "layer.zip": zipped }, unzippedBytes };
  return {
    archives: { "function.zip": zipped, "layer.zip": layer, "runtime.tar": await runtimeTar(options, progress) },
    unzippedBytes,
  };
}

function sizeProblem(ownBytes: number, layerBytes: number): string | undefined {
  if (ownBytes + layerBytes < UNZIPPED_LIMIT) return undefined;
  const size = `${ownBytes + layerBytes} bytes${layerBytes > 0 ? " with its layer" : ""}`;
  return `The function has ${size}, and Lambda takes under ${UNZIPPED_LIMIT} from a zip. Ship less, or use --package=image`;
}

async function runtimeTar(options: BuildOptions, progress: Progress): Promise<Uint8Array | undefined> {
  if (options.package !== "runtime" || options.skipsRuntimeImage) return undefined;
  const { imageTar, runtimeImage } = await import("./image/image.js");
  return imageTar(await runtimeImage(options, progress));
}
