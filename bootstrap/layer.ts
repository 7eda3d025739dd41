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

const unmappedCodeFile = await readArguments();
if (!unmappedCodeFile) restartWithLayerPackages();
else if (!process.env.AWS_LAMBDA_RUNTIME_API) console.error(`${await whyNotMapped(unmappedCodeFile)}\n`);

/**
 * The stub runs a good code file itself, so this program sees the path of one only if that failed. Returns that path.
 * A customer-managed runtime passes the path and the handler to every function, whatever its zip holds.
 */
async function readArguments(): Promise<string | undefined> {
  const [path, handler] = process.argv.slice(2);
  if (!path?.includes("/")) return undefined;
  if (!handler) return path;
  switch (await kindOfFile(path)) {
    case "code file":
      return path;
    case "executable":
      // A function with its own Bun, in the middle of a deploy that moves it onto the runtime or off it.
      return process.execve?.(path, [path], process.env);
    case "neither":
      process.env._HANDLER = handler;
      process.argv.splice(2);
      return undefined;
  }
}

async function kindOfFile(path: string): Promise<"code file" | "executable" | "neither"> {
  const head = await Bun.file(path)
    .slice(0, 32)
    .text()
    .catch(() => "");
  if (head.startsWith(`#!${SHARED_BUN}\n`)) return "code file";
  return head.startsWith("\x7fELF") ? "executable" : "neither";
}

void start(async () => {
  if (unmappedCodeFile) throw namedError("Runtime.InvalidEntrypoint", await whyNotMapped(unmappedCodeFile));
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
