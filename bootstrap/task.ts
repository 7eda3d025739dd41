// The global through which compiled code finds its place. The build writes it for `__dirname`, `import.meta` and their kin.

/** What Bun and Node each have their own way of. */
interface Paths {
  pathToFileURL(path: string): URL;
  resolveSync(specifier: string, folder: string): string;
}

/** It must exist before any of the user's code runs. `main` is the file that Lambda starts. */
export function exposeTask(main: string, paths: Paths): void {
  const metas = new Map<string, ModuleMeta>();
  const root = main.slice(0, main.lastIndexOf("/"));
  const task = Object.assign(metaOf(main, paths), {
    of: (name: string): ModuleMeta =>
      metas.get(name) ?? (metas.set(name, metaOf(`${root}/${name}`, paths)).get(name) as ModuleMeta),
    /** Assigning to its `value` throws. */
    constant: (value: unknown): object => Object.freeze({ value }),
  });
  Object.defineProperty(globalThis, "bunstrapTask", { value: task, configurable: true });
}

function metaOf(path: string, paths: Paths): ModuleMeta {
  const dir = path.slice(0, path.lastIndexOf("/"));
  let created: NodeJS.Require | undefined;
  return {
    ...{ dir, dirname: dir, path, filename: path, file: path.slice(dir.length + 1), main: false },
    get url() {
      return paths.pathToFileURL(path).href;
    },
    get env() {
      return process.env;
    },
    get require() {
      if (BUNSTRAP_FINDS_FILES) created ??= process.getBuiltinModule("node:module").createRequire(path);
      return created as NodeJS.Require;
    },
    resolve(specifier) {
      if (/^(\.{0,2}\/|[a-z]+:)/.test(specifier)) return new URL(specifier, paths.pathToFileURL(path)).href;
      const found = paths.resolveSync(specifier, dir);
      return found.startsWith("/") ? paths.pathToFileURL(found).href : found;
    },
  };
}
