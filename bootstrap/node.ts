// `index.mjs` for AWS's managed Node.js runtime, which brings its own loop, log and `awslambda`.

import { loadEntry } from "bunstrap:entry";
import { findExport, toService } from "../src/handlers/kinds.js";
import { managedHandler } from "../src/handlers/node/managed-handler.js";

const exported = findExport(await loadEntry(), BUNSTRAP_HANDLER);
const isNodeHandler = typeof exported === "function" && !("fetch" in exported);

export const handler: unknown = isNodeHandler
  ? exported
  : managedHandler(
      await toService(exported, { name: BUNSTRAP_HANDLER || "handler", stream: BUNSTRAP_STREAM }),
      BUNSTRAP_STREAM,
    );
