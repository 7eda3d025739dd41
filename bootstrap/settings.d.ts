// What the build fills in.

declare module "bunstrap:entry" {
  export function loadEntry(): Promise<unknown>;
}

/** The entry's name, without its folder and extension. */
declare const BUNSTRAP_MODULE: string;
/** The export to serve, or "" for the usual ones. */
declare const BUNSTRAP_HANDLER: string;
declare const BUNSTRAP_STREAM: boolean;
declare const BUNSTRAP_TRANSPORT: "fetch" | "socket";
/** Whether the program is a code file, which the shared Bun runs. */
declare const BUNSTRAP_SHARED: boolean;
/** Whether the function seems to call `fetch`, and whether anything in it may want to hear of those calls. */
declare const BUNSTRAP_FETCHES: boolean;
declare const BUNSTRAP_TRACES_FETCH: boolean;
