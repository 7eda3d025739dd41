// What Lambda adds to a start by fetching the code. docs/performance.md has the sources of these figures.

import type { Built } from "../build/build.js";
import type { Packaging } from "../build/options.js";

/** The least and the most, in ms. */
export type Range = readonly [number, number];

const ZIP_MS_PER_MB: Range = [4, 8];
const IMAGE_MS = 55;

export function downloadOf({ archives }: Built, packaging: Packaging = "single"): Range {
  const zips = {
    single: [archives["function.zip"]],
    shared: [archives["function.zip"], archives["layer.zip"]],
    runtime: [archives["function.zip"]],
    image: [],
  }[packaging];
  const megabytes = zips.reduce((sum, zip) => sum + (zip?.length ?? 0), 0) / 2 ** 20;
  const image = packaging === "runtime" || packaging === "image" ? IMAGE_MS : 0;
  return [image + megabytes * ZIP_MS_PER_MB[0], image + megabytes * ZIP_MS_PER_MB[1]];
}
