// The builds of a project's functions: which are one, and what they weigh together.

import { attempt } from "../../runtime/errors.js";
import advice from "../advice.cts";
import type { Built } from "../build/build.js";
import type { HandlerSource, Sharing } from "../build/options.js";
import { sharingAmong } from "../build/reuse/sharing.js";
import { buildOptions } from "../project/build-options.js";
import { chooseFunctions, type ProjectFlags, type ProjectFunction } from "../project/functions.js";
import { note } from "./terminal.js";

/** It goes by all of the project's functions, so that one is built the same with `--function` and without. */
export function projectSharing(
  flags: ProjectFlags,
  entry: string | undefined,
  source: HandlerSource,
): (it: ProjectFunction) => Sharing | undefined {
  const all = entry ? [] : attempt(() => chooseFunctions({ ...flags, function: undefined }, undefined), []);
  const options = new Map(all.map((it) => [it.key, attempt(() => buildOptions(it.settings, undefined), undefined)]));
  const sharingOf = sharingAmong(
    [...options.values()].filter((it) => it !== undefined),
    source,
  );
  return ({ key }) => {
    const own = options.get(key);
    return own && sharingOf(own);
  };
}

export function sayTotal(builds: readonly Built[]): void {
  const sizes = [...new Map(builds.map((it) => [it.archives, it.bytesWithBun])).values()];
  const total = advice.onUploads(sizes, '"package": "shared" in the bunstrap settings');
  if (total) note(total);
}
