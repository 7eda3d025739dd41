// The program in the layer and in the customer-managed runtime. It loads the function that _HANDLER names, as Node's runtime does.

import { findExport, toService } from "../src/handlers/kinds.js";
import { loadHandlerModule, parseHandlerName } from "../src/handlers/node/load-module.js";
import { CODE_FILE, NATIVE_PROGRAM, nativeCodeFile, SHARED_BUN, whyNotMapped } from "../src/runtime/code-file.js";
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
  const kind = await kindOfFile(path);
  if (!handler && kind !== "native code") return path;
  if (handler) process.env._HANDLER = handler;
  switch (kind) {
    case "native code":
      return runNativeCode(path.replace(/[^/]*$/, ""));
    case "code file":
      return path;
    case "executable":
      // A function with its own Bun, in the middle of a deploy that moves it onto the runtime or off it.
      return process.execve?.(path, [path], process.env);
    case "neither":
      process.argv.splice(2);
      return undefined;
  }
}

/** Only a plain Bun takes such a file. */
function runNativeCode(folder: string): undefined {
  const flag = `--aot-program-file=${folder}${NATIVE_PROGRAM}`;
  const env = { LAMBDA_TASK_ROOT: folder, ...process.env, BUN_BE_BUN: "1", BUNSTRAP_NATIVE_FLAG: flag };
  return process.execve?.(process.execPath, [process.execPath, flag], env);
}

async function kindOfFile(path: string): Promise<"code file" | "native code" | "executable" | "neither"> {
  const head = await Bun.file(path)
    .slice(0, CODE_FILE.bunId)
    .text()
    .catch(() => "");
  if (head === nativeCodeFile(Bun.version, process.arch)) return "native code";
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
