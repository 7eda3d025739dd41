/** A stack frame of bundled code has a relative path, which `createRequire` refuses. Such code lies in the task root. */
export function requireFromStackFrames(dir: string): void {
  const Module = process.getBuiltinModule("node:module");
  const { createRequire } = Module;
  Module.createRequire = (path): NodeJS.Require => {
    const isBundled = typeof path === "string" && /^(?!\/|file:)|^\/\$bunfs\//.test(path);
    return createRequire(isBundled ? `${dir}/bootstrap` : path);
  };
}
