// What differs between the kinds of output. The steps before ask this, and never which kind it is.

import type { BuildConfig, BuildOutput } from "bun";
import type { Scripts } from "../bundler/scripts.js";
import type { Platform } from "../options.js";

export interface BackEnd {
  readonly platform: Platform;
  readonly runtime: "bun" | "node";
  /** Whether shipped modules are compiled too. Otherwise they are loaded from their files. */
  readonly compilesShipped: boolean;
  /** Whether scripts get bytecode. Otherwise they are parsed as they load. */
  readonly compilesScripts: boolean;
  /** Where the compiled code lies when it runs. */
  readonly codeFolder: string;
  /** What the bundler writes for `..` in the path of an output. */
  readonly parentFolder: string;
  /** `bundle` runs the bundler with the given additions. */
  emit(bundle: (config: Partial<BuildConfig>) => Promise<BuildOutput>, scripts: Scripts): Promise<Emitted>;
}

export interface Emitted {
  /** The file to start, in the scratch folder. */
  readonly code: string;
  /** More files there that must ship. */
  readonly files?: readonly string[];
}

/** Compiled code cannot know where the task root is, so it imports this and a path from there. */
export const IN_TASK_ROOT = "bunstrap-task:";

/** The entry point that runs. */
export const MAIN = "~main.js";

/** A folder of its own, so that as in an executable, a relative path leads to no shipped file. */
export const CODE_FOLDER = ".bunstrap";
