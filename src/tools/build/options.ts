export const TARGETS = ["bun-linux-x64", "bun-linux-arm64", "node"] as const;
export const TRANSPORTS = ["fetch", "socket"] as const;
export const PACKAGINGS = ["single", "shared", "runtime", "image"] as const;
/** Bun's, and those of esbuild that `loaders.ts` adds. */
export const LOADERS =
  "js jsx ts tsx json jsonc toml yaml text file napi wasm html css base64 binary dataurl copy empty".split(" ");

export type Packaging = (typeof PACKAGINGS)[number];
export type Target = (typeof TARGETS)[number];
export type Architecture = "x64" | "arm64";

/** Where a build runs: on Lambda, or on this machine, whose installed binaries then suit. */
export type Platform = Architecture | "here";

/** The executable that this machine can run, if it has Linux. */
export const HOST_TARGET: Target = process.arch === "arm64" ? "bun-linux-arm64" : "bun-linux-x64";

/** What decides the code that runs. Paths are absolute. */
export interface ProgramOptions {
  /** Undefined builds the layer. */
  readonly entry: string | undefined;
  readonly handler?: string | undefined;
  /** For a program that serves any of the entry's exports. `handler` is then the one that it serves if it is not told. */
  readonly handlerSource?: HandlerSource | undefined;
  readonly transport?: (typeof TRANSPORTS)[number];
  readonly stream?: boolean;
  /** The entry starts an HTTP server, in place of exporting a handler. */
  readonly server?: boolean;
  /** Files, folders and globs, relative to the working directory. `FROM=TO` says where one goes. */
  readonly include?: readonly string[];
  /** Packages to keep out of the bundle, or `*` for all. */
  readonly external?: readonly string[];
  /** Packages to bundle, whatever they seem to do. */
  readonly bundle?: readonly string[];
  /** Packages, or patterns such as `@shop/*`, that a layer holds. */
  readonly fromLayer?: readonly string[] | undefined;
  /** From a name, such as `VERSION`, to the code that replaces it. */
  readonly define?: Readonly<Record<string, string>> | undefined;
  /** From an extension, such as `.sql`, to its loader. */
  readonly loader?: Readonly<Record<string, string>> | undefined;
  /** Modules whose default export is a plugin, or a list of them. */
  readonly plugin?: readonly string[] | undefined;
  /** In place of the tsconfig.json that is nearest to each file. */
  readonly tsconfig?: string | undefined;
  /** For a debugger: the entry is loaded from where it lies. */
  readonly unbundled?: boolean;
  /** Machine code in place of bytecode. */
  readonly native?: boolean | undefined;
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
  /** Whether `outdir` is one that another tool has made for this build, from which nothing can be included. */
  readonly isElsewhere?: boolean;
  readonly sharing?: Sharing | undefined;
}

/** Lambda's handler setting, or a stamp in each copy of the executable. */
export type HandlerSource = "setting" | "stamp";

/** What the functions have in common that are one build. */
export interface Sharing {
  /** Undefined if all serve the same export. */
  readonly handlerSource: HandlerSource | undefined;
  /** The steps that one of them has begun for all. */
  readonly made: Map<string, Promise<unknown>>;
}

/** In an output folder, it lists what a build copied, so that the next one removes those files and no others. */
export const SHIPPED_LIST = ".bunstrap-files";

export interface Progress {
  step(message: string): void;
  warn(message: string): void;
  note?(message: string): void;
}

export function architectureOf(target: Target): Architecture {
  return target === "bun-linux-arm64" ? "arm64" : "x64";
}

/** The layer is the runtime with no function in it. */
export function isLayer({ entry }: ProgramOptions): boolean {
  return entry === undefined;
}

/** Whether the function is a code file, with Bun somewhere else. A native image has a trimmed Bun of its own. */
export function usesSharedBun({ package: packaging = "single", native }: ProgramOptions): boolean {
  return packaging !== "single" && !(native && packaging === "image");
}
