// Runs shipped modules from the executable in place of their files. Each still goes through Bun's own
// `require` under its real path, so it has one instance, and hooks and `require.cache` see it as ever.

import table from "bunstrap:modules";
import { fieldsOf } from "../src/runtime/fields.js";
import { type Importer, loadScript, type Script } from "./load-script.js";
import { nameRealFiles } from "./stack-frames.js";

type Load = (module: NodeJS.Module, filename: string) => unknown;
type Resolve = (specifier: string, parent: NodeJS.Module | undefined, isMain?: boolean, options?: object) => string;

const Module = process.getBuiltinModule("node:module") as typeof import("node:module") & {
  readonly _extensions: Record<string, Load>;
  _resolveFilename: Resolve;
};
const root = bunstrapTask.dir;
/** Compiled code cannot know where the task root is, so it imports this and a path from there. */
const IN_TASK_ROOT = "bunstrap-task:";
/** The links of each script that has run, by its path. */
const linksOf = new Map<string, Script[1]>();

export function useCompiledModules(): void {
  hookRequire();
  hookImport();
  nameRealFiles(root);
  Object.assign(bunstrapTask, { importer: (name: string): Importer => importerFor(`${root}/${name}`), runAsMain });
}

function lookUp<T>(entries: Readonly<Record<string, T>>, path: string): T | undefined {
  const name = path.slice(root.length + 1);
  return path.startsWith(root) && Object.hasOwn(entries, name) ? entries[name] : undefined;
}

const folderOf = (path: string): string => path.slice(0, path.lastIndexOf("/"));

function hookRequire(): void {
  const { _extensions: loaders, _resolveFilename: resolve } = Module;
  const loadJs = loaders[".js"] as Load;
  const compile = fieldsOf(new Module(""))._compile;
  for (const extension of [".js", ".cjs"]) {
    const loadFile = loaders[extension] ?? loadJs;
    loaders[extension] = (module, filename): unknown => {
      const index = lookUp(table.scripts, filename);
      // A hook that means to change the source gives the module another `_compile`.
      if (index === undefined || fieldsOf(module)._compile !== compile) return loadFile(module, filename);
      return runScript(loadScript(index), module, filename);
    };
  }
  // The build has worked these out, which spares reading each folder and package.json on the way.
  Module._resolveFilename = function (specifier, parent, isMain, options): string {
    if (specifier.startsWith(IN_TASK_ROOT)) return importPathOf(`${root}/${specifier.slice(IN_TASK_ROOT.length)}`);
    const links = options ? undefined : linksOf.get(parent?.filename ?? "");
    if (links && Object.hasOwn(links, specifier)) return `${root}/${links[specifier]}`;
    return resolve.call(this, specifier, parent, isMain, options);
  };
}

function runScript([withImporter, links]: Script, module: NodeJS.Module, filename: string): void {
  linksOf.set(filename, links);
  const body = withImporter(importerFor(filename));
  body.call(module.exports, module.exports, requireFor(module, filename), module, filename, folderOf(filename));
  module.loaded = true;
}

/** `createRequire` alone would make another module the parent of what it loads. */
function requireFor(module: NodeJS.Module, filename: string): NodeJS.Require {
  const { resolve, cache, extensions, main } = Module.createRequire(filename);
  const require = (specifier: string): unknown => Module.prototype.require.call(module, specifier);
  module.require = require;
  return Object.assign(require, { resolve, cache, extensions, main });
}

/** Where an `import` of this file finds it. */
function importPathOf(path: string): string {
  const [output] = lookUp(table.esModules, path) ?? [];
  return output ? `${BUNSTRAP_CODE_FOLDER}/${output}` : path;
}

function importerFor(filename: string): Importer {
  return async (specifier, options) => {
    const text = String(specifier);
    const isFile = text.startsWith("file:") && !/[?#]/.test(text);
    const hasScheme = /^[a-z]+:/.test(text);
    const path = isFile ? Bun.fileURLToPath(text) : hasScheme ? text : Bun.resolveSync(text, folderOf(filename));
    return import(importPathOf(path), options);
  };
}

function hookImport(): void {
  Bun.plugin({
    name: "compiled modules",
    setup(build) {
      build.onResolve({ filter: /./, namespace: IN_TASK_ROOT.slice(0, -1) }, ({ path }) => ({
        path: importPathOf(`${root}/${path}`),
        namespace: "file",
      }));
      // Code that is loaded from a file imports the real path, and must get the same instance.
      for (const [name, [output, hasDefault]] of Object.entries(table.esModules)) {
        build.module(`${root}/${name}`, () => {
          const path = JSON.stringify(`${BUNSTRAP_CODE_FOLDER}/${output}`);
          return {
            contents: `export * from ${path};${hasDefault ? `export { default } from ${path};` : ""}`,
            loader: "js",
          };
        });
      }
    },
  });
}

/** The entry of a framework's output. */
async function runAsMain(name: string): Promise<unknown> {
  const path = `${root}/${name}`;
  process.argv[1] = path;
  return lookUp(table.scripts, path) === undefined ? import(importPathOf(path)) : Module.createRequire(path)(path);
}
