import type { BunPlugin } from "bun";
import type { Installation } from "../graph/installation.js";
import type { Platform, ProgramOptions } from "../options.js";

/** Compiled code cannot know where the task root is, so it imports this and a path from there. */
export const IN_TASK_ROOT = "bunstrap-task:";

/** The entry point that runs. */
export const MAIN = "~main.js";

/** What the steps before a back end know of it. */
export interface Output {
  readonly platform: Platform;
  readonly runtime: "bun" | "node";
  /** Where the compiled code lies when it runs. */
  readonly codeFolder: string;
  /** What the bundler writes for `..` in the path of an output. */
  readonly parentFolder: string;
}

/** What holds for every run of the bundler in one build. */
export interface Recipe {
  readonly options: ProgramOptions;
  readonly backEnd: Output;
  readonly installation: Installation;
  readonly plugins: readonly BunPlugin[];
  /** The entry's path in the task root, if it is shipped and not bundled. */
  readonly shippedEntry?: string | undefined;
}
