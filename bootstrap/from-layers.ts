// Finds the packages that `--from-layer` left out of the build. Bun reads NODE_PATH only as it starts.

import { attempt } from "../src/runtime/errors.js";
import { fieldsOf } from "../src/runtime/fields.js";
import { isFromLayer, LAYER_FOLDERS } from "../src/runtime/layer-names.js";

type Resolve = (specifier: string, ...rest: unknown[]) => string;

const Module = process.getBuiltinModule("node:module") as typeof import("node:module") & { _resolveFilename: Resolve };
const FOLDERS = LAYER_FOLDERS.map((folder) => `/opt/${folder}`);

export function loadFromLayers(patterns: readonly string[]): void {
  const resolve = Module._resolveFilename;
  Module._resolveFilename = function (specifier, ...rest): string {
    const inLayer = (): string => resolve.call(this, specifier, rest[0], false, { paths: FOLDERS });
    const importerIsInLayer = String(fieldsOf(rest[0]).filename).startsWith("/opt/");
    // One layer's package may have its own version of another's.
    return (
      (!importerIsInLayer && isFromLayer(specifier, patterns) && attempt(inLayer, undefined)) ||
      resolve.call(this, specifier, ...rest)
    );
  };
  Bun.plugin({
    name: "packages from layers",
    setup(build) {
      build.onResolve({ filter: /./, namespace: "layer" }, ({ path }) => ({
        path: findForImport(path),
        namespace: "file",
      }));
    },
  });
}

function findForImport(specifier: string): string {
  const found = FOLDERS.map((folder) => attempt(() => Bun.resolveSync(specifier, folder), undefined)).find(Boolean);
  if (found) return found;
  const message = `Cannot find "${specifier}" in /opt/nodejs/node_modules. Attach its layer, or build without --from-layer`;
  throw Object.assign(new Error(message), { code: "ERR_MODULE_NOT_FOUND" });
}
