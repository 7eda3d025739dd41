// Leads an import whose path is computed, or that a file on disk makes, to the native code of a shipped module.

import { imported, places, required } from "bunstrap:native-modules";
import { attempt } from "../src/runtime/errors.js";
import { fieldsOf } from "../src/runtime/fields.js";
import type { Importer } from "./load-script.js";
import { nameRealFiles } from "./stack-frames.js";

const Module = process.getBuiltinModule("node:module") as typeof import("node:module") & {
  _resolveFilename(specifier: string, parent: NodeJS.Module): string;
};
const root = bunstrapTask.dir;

export function useNativeModules(): void {
  nameRealFiles(root, places);
  const load = Module.prototype.require;
  Module.prototype.require = function (this: NodeJS.Module, specifier: string): unknown {
    const compiled = lookUp(
      required,
      attempt(() => Module._resolveFilename(specifier, this), ""),
    );
    return compiled ? compiled() : load.call(this, specifier);
  };
  const runAsMain = (name: string): Promise<unknown> => {
    process.argv[1] = `${root}/${name}`;
    return importer(name)(process.argv[1]);
  };
  Object.assign(bunstrapTask, { importer, moduleOf, runAsMain });
}

function lookUp<T>(table: Readonly<Record<string, T>>, path: string): T | undefined {
  const name = path.slice(root.length + 1);
  return path.startsWith(root) && Object.hasOwn(table, name) ? table[name] : undefined;
}

function importer(name: string): Importer {
  return async (specifier, options) => {
    const url = bunstrapTask.of(name).resolve(String(specifier));
    // A query asks for another instance.
    const path = /^file:[^?#]*$/.test(url) ? Bun.resolveSync(Bun.fileURLToPath(url), root) : url;
    const [load, loadCommonJs] = [lookUp(imported, path), lookUp(required, path)];
    if (load || !loadCommonJs) return load?.() ?? import(path, options);
    const exports = loadCommonJs();
    return { ...fieldsOf(exports), default: exports };
  };
}

/** For a module that looks at its own. It has a parent, so that it does not take itself for a command. */
function moduleOf(name: string): NodeJS.Module {
  const { path, dir, require } = bunstrapTask.of(name);
  const parent = Object.assign(new Module(bunstrapTask.path), { filename: bunstrapTask.path });
  return Object.assign(new Module(path, parent), {
    filename: path,
    path: dir,
    paths: require.resolve.paths("package"),
    require,
  });
}
