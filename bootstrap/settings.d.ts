// What the build fills in.

declare module "bunstrap:entry" {}

/** The export to serve, or "" for the usual ones. */
declare const BUNSTRAP_HANDLER: string;
declare const BUNSTRAP_STREAM: boolean;
declare const BUNSTRAP_TRANSPORT: "fetch" | "socket";
