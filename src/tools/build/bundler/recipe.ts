import type { BunPlugin } from "bun";
import type { BackEnd } from "../back-ends/back-end.js";
import type { Installation } from "../graph/installation.js";
import type { ProgramOptions } from "../options.js";

/** What holds for every run of the bundler in one build. */
export interface Recipe {
  readonly options: ProgramOptions;
  readonly backEnd: BackEnd;
  readonly installation: Installation;
  readonly plugins: readonly BunPlugin[];
  /** The entry's path in the task root, if it is shipped and not bundled. */
  readonly shippedEntry?: string | undefined;
}
