export const TARGETS = ["bun-linux-x64", "bun-linux-arm64", "node"] as const;
export const TRANSPORTS = ["fetch", "socket"] as const;
export const PACKAGINGS = ["single", "shared", "runtime", "image"] as const;

export type Packaging = (typeof PACKAGINGS)[number];
export type Target = (typeof TARGETS)[number];
export type Architecture = "x64" | "arm64";

/** The executable that this machine can run, if it has Linux. */
export const HOST_TARGET: Target = process.arch === "arm64" ? "bun-linux-arm64" : "bun-linux-x64";

/** What decides the code that runs. Paths are absolute. */
export interface ProgramOptions {
  /** Undefined builds the layer. */
  readonly entry: string | undefined;
  readonly handler?: string | undefined;
  readonly transport?: (typeof TRANSPORTS)[number];
  readonly stream?: boolean;
  /** The entry starts an HTTP server, in place of exporting a handler. */
  readonly server?: boolean;
  /** Files, folders and globs, relative to the working directory. */
  readonly include?: readonly string[];
  /** Packages to ship as files, or `*` for all. */
  readonly external?: readonly string[];
  /** Packages to bundle, whatever they seem to do. */
  readonly bundle?: readonly string[];
  /** For a debugger: the entry is loaded from where it lies. */
  readonly unbundled?: boolean;
  /** An exact version. Default: the pinned one. */
  readonly bun?: string | undefined;
  /** Default: single. */
  readonly package?: Packaging | undefined;
  /** For an image or a runtime: a registry reference, or `oci:FOLDER`. */
  readonly base?: string | undefined;
}

export interface BuildOptions extends ProgramOptions {
  readonly target: Target;
  readonly outdir: string;
  readonly zip: boolean;
  readonly pack: boolean;
  /** Leaves runtime.tar out, which needs the base image. */
  readonly skipsRuntimeImage?: boolean;
}

export interface Progress {
  step(message: string): void;
  warn(message: string): void;
  note?(message: string): void;
}

export function architectureOf(target: Target): Architecture {
  return target === "bun-linux-arm64" ? "arm64" : "x64";
}
