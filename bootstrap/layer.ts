// The program in the layer and in the customer-managed runtime. It loads the function that _HANDLER names, as Node's runtime does.

import { findExport, toService } from "../src/handlers/kinds.js";
import { loadHandlerModule, parseHandlerName } from "../src/handlers/node/load-module.js";
import { SHARED_BUN, whyNotMapped } from "../src/runtime/code-file.js";
import { namedError } from "../src/runtime/errors.js";
import { readSwitch } from "../src/runtime/switches.js";
import { becomeBunIfChild } from "./children.js";
import { providePackages, restartWithLayerPackages, useInstalledUndici } from "./layer-packages.js";
import { start } from "./start.js";
import { enterTaskRoot } from "./task-root.js";

becomeBunIfChild();

// This program gets the path of a code file only if the stub could not map that file.
const [refused, handler] = process.argv[2]?.includes("/") ? process.argv.slice(2) : [];
const codeFile = refused && handler ? await unlessOtherCode(refused, handler) : refused;
if (!codeFile) restartWithLayerPackages();
else if (!process.env.AWS_LAMBDA_RUNTIME_API) console.error(`${await whyNotMapped(codeFile)}\n`);

/** A customer-managed runtime always names a code file, and then the handler. Its function may have no such file. */
async function unlessOtherCode(path: string, handler: string): Promise<string | undefined> {
  const head = await Bun.file(path)
    .slice(0, 32)
    .text()
    .catch(() => "");
  if (head.startsWith(`#!${SHARED_BUN}\n`)) return path;
  // A function with a Bun of its own goes on serving while a deploy moves it here, or away.
  if (head.startsWith("\x7fELF")) process.execve?.(path, [path], process.env);
  process.env._HANDLER = handler;
  process.argv.splice(2);
  return undefined;
}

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
