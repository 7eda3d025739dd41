// `index.mjs` for AWS's managed Node.js runtime, which brings its own loop, log and `awslambda`.

import { loadEntry } from "bunstrap:entry";
import { findHandler, toService } from "../src/handlers/kinds.js";
import { managedHandler } from "../src/handlers/node/managed-handler.js";

const exported = findHandler(await loadEntry(), BUNSTRAP_HANDLER, BUNSTRAP_MODULE);
const isNodeHandler = typeof exported === "function" && !("fetch" in exported);

export const handler: unknown = isNodeHandler
  ? exported
  : managedHandler(
      await toService(exported, { name: BUNSTRAP_HANDLER || "handler", stream: BUNSTRAP_STREAM }),
      BUNSTRAP_STREAM,
    );
