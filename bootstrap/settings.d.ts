// What the build fills in.

declare module "bunstrap:entry" {
  export function loadEntry(): Promise<unknown>;
}

declare module "bunstrap:modules" {
  /** The compiled modules, by their paths in the task root. */
  const table: {
    readonly scripts: Readonly<Record<string, number>>;
    readonly esModules: Readonly<Record<string, readonly [output: string, hasDefault: boolean]>>;
  };
  export default table;
}

declare module "bunstrap:native-modules" {
  export const required: Readonly<Record<string, () => unknown>>;
  export const imported: Readonly<Record<string, () => Promise<unknown>>>;
  /** From a module's path in the project to that in the task root, where they differ. */
  export const places: Readonly<Record<string, string>>;
}

/** The `import.meta` of a file in the task root. */
interface ModuleMeta
  extends Pick<ImportMeta, "dir" | "dirname" | "path" | "filename" | "file" | "main" | "url" | "env" | "require"> {
  resolve(specifier: string): string;
}

/** That of the executable, and those of other files by their paths from it. */
declare const bunstrapTask: ModuleMeta & { of(name: string): ModuleMeta };

/** Where the compiled code lies: inside the executable, or in a folder for a local run. */
declare const BUNSTRAP_CODE_FOLDER: string;
/** Whether there are scripts, and whether they have bytecode. */
declare const BUNSTRAP_SCRIPTS: boolean;
declare const BUNSTRAP_BYTECODE: boolean;
declare const BUNSTRAP_SHIPS_MODULES: boolean;
declare const BUNSTRAP_NATIVE: boolean;
/** Whether some code looks for a file by a module's name. Only native code ever does without. */
declare const BUNSTRAP_FINDS_FILES: boolean;
/** The patterns of `--from-layer`. */
declare const BUNSTRAP_FROM_LAYER: readonly string[];
/** The entry's name, without its folder and extension. */
declare const BUNSTRAP_MODULE: string;
/** The export to serve, or "" for the usual ones. */
declare const BUNSTRAP_HANDLER: string;
/** How a program that several functions share learns its export. Empty for any other. */
declare const BUNSTRAP_HANDLER_SOURCE: "setting" | "stamp" | "";
declare const BUNSTRAP_STREAM: boolean;
/** Whether the entry starts a server, in place of exporting a handler. */
declare const BUNSTRAP_SERVER: boolean;
declare const BUNSTRAP_TRANSPORT: "fetch" | "socket";
/** Whether the program is a code file, which the shared Bun runs. */
declare const BUNSTRAP_SHARED: boolean;
/** Whether the function seems to call `fetch`. */
declare const BUNSTRAP_FETCHES: boolean;
/** Whether it seems to use the network in any way. */
declare const BUNSTRAP_CALLS_OUT: boolean;
/** What `RUNTIME_SIGNS` has found. */
declare const BUNSTRAP_TRACES_FETCH: boolean;
declare const BUNSTRAP_MENDS_FETCH: boolean;
declare const BUNSTRAP_CLS: boolean;
declare const BUNSTRAP_TRACKS_ERRORS: boolean;
declare const BUNSTRAP_STAND_IN_SOCKETS: boolean;
declare const BUNSTRAP_NODE_HTTP: boolean;
declare const BUNSTRAP_CREATES_REQUIRE: boolean;
