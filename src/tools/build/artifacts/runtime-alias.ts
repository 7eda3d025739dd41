// A code file runs only on the build of Bun that it was compiled for. So each build has an alias of
// its own in the customer-managed runtime, and an alias never moves to another.

import { targetBun } from "../bun-release.js";
import { readElf } from "../executable/elf.js";
import { bunId } from "../executable/payload.js";
import { architectureOf, type BuildOptions, type Progress } from "../options.js";

/** One runtime serves an account and region. */
export const RUNTIME_NAME = "bunstrap";

export async function runtimeAlias(
  { target, bun }: Pick<BuildOptions, "target" | "bun">,
  progress: Progress,
): Promise<string> {
  const architecture = architectureOf(target);
  const executable = await Bun.file(await targetBun(bun, architecture, progress)).bytes();
  return `bun-${bun ?? Bun.version}-${architecture}-${bunId(readElf(executable)).toString("hex", 0, 4)}`;
}
