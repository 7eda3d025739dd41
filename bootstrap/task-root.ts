import { RUNTIME_BUN } from "../src/runtime/code-file.js";

/** Makes the task root the working directory, where Bun looks for external packages. */
export function enterTaskRoot(): string {
  // The shared Bun gets the code file as an argument, which a single executable would not see. A runtime gets the handler too.
  const program =
    (BUNSTRAP_SHARED && process.argv.splice(2, process.execPath === RUNTIME_BUN ? 2 : 1)[0]) || process.execPath;
  const beside = program.slice(0, program.lastIndexOf("/") + 1);
  for (const dir of [process.env.LAMBDA_TASK_ROOT, beside]) {
    try {
      if (dir && dir !== process.cwd()) process.chdir(dir);
      if (dir) break;
    } catch {
      // An emulator may name a folder that it never made.
    }
  }
  return process.cwd();
}

function pathsOf(path: string): ModulePaths {
  return {
    dir: path.slice(0, path.lastIndexOf("/")),
    path,
    get url() {
      return Bun.pathToFileURL(path).href;
    },
  };
}

/** Compiled code finds the task root through this global. It must exist before any of the user's code runs. */
export function exposeTask(root: string): void {
  const task = Object.defineProperties(pathsOf(`${root}/bootstrap`), {
    of: { value: (file: string) => pathsOf(`${root}/${file}`) },
    env: { get: () => process.env },
    require: { get: () => process.getBuiltinModule("node:module").createRequire(`${root}/bootstrap`) },
  });
  Object.defineProperty(globalThis, "bunstrapTask", { value: task, configurable: true });
}

/** A stack frame of bundled code has a relative path, which `createRequire` refuses. Such code lies in the task root. */
export function requireFromStackFrames(dir: string): void {
  const Module = process.getBuiltinModule("node:module");
  const { createRequire } = Module;
  Module.createRequire = (path): NodeJS.Require => {
    const isBundled = typeof path === "string" && /^(?!\/|file:)|^\/\$bunfs\//.test(path);
    return createRequire(isBundled ? `${dir}/bootstrap` : path);
  };
}
