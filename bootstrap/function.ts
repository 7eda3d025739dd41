// The program that `bunstrap build` compiles together with a user's module.

import { loadEntry } from "bunstrap:entry";
import { findHandler, isApp, toService } from "../src/handlers/kinds.js";
import { acceptStandInSockets } from "../src/handlers/node/stand-in-sockets.js";
import { loadTlsRoots } from "../src/runtime/fetch-transport.js";
import { fieldsOf } from "../src/runtime/fields.js";
import { becomeBunIfChild } from "./children.js";
import { start } from "./start.js";
import { exposeTask } from "./task.js";
import { enterTaskRoot } from "./task-root.js";

becomeBunIfChild();

// Not awaited: a pending top-level await would hide from the runtime that the event loop is empty.
void start(async () => {
  const root = enterTaskRoot();
  exposeTask(`${root}/bootstrap`, {
    pathToFileURL: (path) => Bun.pathToFileURL(path),
    resolveSync: (specifier, folder) => (BUNSTRAP_FINDS_FILES ? Bun.resolveSync(specifier, folder) : specifier),
  });
  if (BUNSTRAP_SCRIPTS) Object.assign(bunstrapTask, { script: (await import("./load-script.js")).loadScript });
  if (BUNSTRAP_SHIPS_MODULES && BUNSTRAP_NATIVE) (await import("./native-modules.js")).useNativeModules();
  if (BUNSTRAP_SHIPS_MODULES && !BUNSTRAP_NATIVE) (await import("./compiled-modules.js")).useCompiledModules();
  if (BUNSTRAP_TRACKS_ERRORS && !BUNSTRAP_SHIPS_MODULES) (await import("./stack-frames.js")).nameRealFiles(root);
  if (!BUNSTRAP_NATIVE && BUNSTRAP_FROM_LAYER.length > 0)
    (await import("./from-layers.js")).loadFromLayers(BUNSTRAP_FROM_LAYER);
  const handler = BUNSTRAP_HANDLER_SOURCE ? await (await import("./handler-name.js")).handlerName() : BUNSTRAP_HANDLER;
  const name = handler || "handler";
  // Tracers name the function after _HANDLER, which Lambda does not check for a custom runtime.
  if (!process.env._HANDLER?.includes(".") || process.env._HANDLER.includes(":"))
    process.env._HANDLER = `${BUNSTRAP_MODULE}.${name}`;
  if (BUNSTRAP_FETCHES) loadTlsRoots();
  if (BUNSTRAP_STAND_IN_SOCKETS) acceptStandInSockets();
  if (BUNSTRAP_CREATES_REQUIRE && !BUNSTRAP_NATIVE) (await import("./created-require.js")).requireFromStackFrames(root);
  if (BUNSTRAP_SERVER) {
    const { serverService } = await import("../src/handlers/web/server/server-service.js");
    const load = async (): Promise<object | undefined> => {
      const app = fieldsOf(fieldsOf(await loadEntry()).default);
      return isApp(app) ? app : undefined;
    };
    return serverService({ stream: BUNSTRAP_STREAM, usesNodeHttp: BUNSTRAP_NODE_HTTP, load });
  }
  // Imported here, so that a throw while it loads is reported as an init error.
  const module = await loadEntry();
  return toService(findHandler(module, handler, BUNSTRAP_MODULE), { name, stream: BUNSTRAP_STREAM });
});
