// The program in the layer. It loads the function that _HANDLER names, as Node's runtime does.

import { findExport, toService } from "../src/handlers/kinds.js";
import { loadHandlerModule, parseHandlerName } from "../src/handlers/node/load-module.js";
import { whyNotMapped } from "../src/runtime/code-file.js";
import { namedError } from "../src/runtime/errors.js";
import { readSwitch } from "../src/runtime/switches.js";
import { becomeBunIfChild } from "./children.js";
import { providePackages, restartWithLayerPackages, useInstalledUndici } from "./layer-packages.js";
import { start } from "./start.js";
import { enterTaskRoot } from "./task-root.js";

becomeBunIfChild();

// This program runs in place of a code file only if the stub refused that file.
const codeFile = process.argv[2]?.includes("/") ? process.argv[2] : undefined;
if (!codeFile) restartWithLayerPackages();
else if (!process.env.AWS_LAMBDA_RUNTIME_API) console.error(`${await whyNotMapped(codeFile)}\n`);

void start(async () => {
  if (codeFile) throw namedError("Runtime.InvalidEntrypoint", await whyNotMapped(codeFile));
  const name = process.env._HANDLER ?? "";
  const { modulePath, exportPath } = parseHandlerName(name);
  const root = enterTaskRoot();
  providePackages(root);
  useInstalledUndici(root);
  const module = await loadHandlerModule(root, modulePath);
  // One layer serves many functions, so each may choose for itself.
  const stream = "BUNSTRAP_STREAM" in process.env ? readSwitch("BUNSTRAP_STREAM") === true : BUNSTRAP_STREAM;
  return toService(findExport(module, exportPath), { name, stream });
});
