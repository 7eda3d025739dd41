// The program that `bunstrap build` compiles together with a user's module.

import { findExport, toService } from "../src/handlers/kinds.js";
import { loadTlsRoots } from "../src/runtime/fetch-transport.js";
import { start } from "./start.js";
import { enterTaskRoot, exposeTaskPaths } from "./task-root.js";

// Not awaited: a pending top-level await would hide from the runtime that the event loop is empty.
void start(async () => {
  exposeTaskPaths(enterTaskRoot());
  if (BUNSTRAP_FETCHES) loadTlsRoots();
  // Imported here, so that a throw while it loads is reported as an init error.
  const module = await import("bunstrap:entry");
  return toService(findExport(module, BUNSTRAP_HANDLER), {
    name: BUNSTRAP_HANDLER || "handler",
    stream: BUNSTRAP_STREAM,
  });
});
