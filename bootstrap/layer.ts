// The program in the layer. It loads the function that _HANDLER names, as Node's runtime does.

import { findExport, toService } from "../src/handlers/kinds.js";
import { loadHandlerModule, parseHandlerName } from "../src/handlers/node/load-module.js";
import { providePackages, restartWithLayerPackages } from "./layer-packages.js";
import { start } from "./start.js";
import { enterTaskRoot } from "./task-root.js";

restartWithLayerPackages();

void start(async () => {
  const name = process.env._HANDLER ?? "";
  const { modulePath, exportPath } = parseHandlerName(name);
  const root = enterTaskRoot();
  providePackages(root);
  const module = await loadHandlerModule(root, modulePath);
  // One layer serves many functions, so each may choose for itself.
  const stream = /^(on|true|1)$/i.test(process.env.BUNSTRAP_STREAM ?? String(BUNSTRAP_STREAM));
  return toService(findExport(module, exportPath), { name, stream });
});
