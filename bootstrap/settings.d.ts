// What the build fills in.

declare module "bunstrap:entry" {
  export function loadEntry(): Promise<unknown>;
}

/** The entry's name, without its folder and extension. */
declare const BUNSTRAP_MODULE: string;
/** The export to serve, or "" for the usual ones. */
declare const BUNSTRAP_HANDLER: string;
declare const BUNSTRAP_STREAM: boolean;
/** Whether the entry starts a server, in place of exporting a handler. */
declare const BUNSTRAP_SERVER: boolean;
declare const BUNSTRAP_TRANSPORT: "fetch" | "socket";
/** Whether the program is a code file, which the shared Bun runs. */
declare const BUNSTRAP_SHARED: boolean;
/** Whether the function seems to call `fetch`. */
declare const BUNSTRAP_FETCHES: boolean;
/** What `RUNTIME_SIGNS` has found. */
declare const BUNSTRAP_TRACES_FETCH: boolean;
declare const BUNSTRAP_STAND_IN_SOCKETS: boolean;
declare const BUNSTRAP_NODE_HTTP: boolean;
declare const BUNSTRAP_CREATES_REQUIRE: boolean;
