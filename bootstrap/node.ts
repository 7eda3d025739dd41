// `index.mjs` for AWS's managed Node.js runtime, which brings its own loop, log and `awslambda`.

import { loadEntry } from "bunstrap:entry";
import { findHandler, toService } from "../src/handlers/kinds.js";
import { managedHandler } from "../src/handlers/node/managed-handler.js";
import { exposeTask } from "./task.js";

const { pathToFileURL } = process.getBuiltinModule("node:url");
// index.mjs has left these.
const { path, codeFolder } = bunstrapTask as typeof bunstrapTask & { readonly codeFolder: string };
exposeTask(path, {
  pathToFileURL,
  resolveSync: (specifier, folder) => bunstrapTask.require.resolve(specifier, { paths: [folder] }),
});
Object.assign(bunstrapTask, { codeFolder });
if (BUNSTRAP_SCRIPTS) Object.assign(bunstrapTask, { script: (await import("./load-script.js")).loadScript });

const exported = findHandler(await loadEntry(), BUNSTRAP_HANDLER, BUNSTRAP_MODULE);
const isNodeHandler = typeof exported === "function" && !("fetch" in exported);

export const handler: unknown = isNodeHandler
  ? exported
  : managedHandler(
      await toService(exported, { name: BUNSTRAP_HANDLER || "handler", stream: BUNSTRAP_STREAM }),
      BUNSTRAP_STREAM,
    );
