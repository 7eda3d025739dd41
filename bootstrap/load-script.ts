// Loads scripts: CommonJS modules that the build has kept as functions, each in its own mode.

export type Importer = (specifier: unknown, options?: ImportCallOptions) => Promise<unknown>;
type Body = (exports: unknown, require: unknown, module: NodeJS.Module, filename: string, dirname: string) => void;
export type Script = [withImporter: (importer: Importer) => Body, links: Readonly<Record<string, string>>];

const Module = process.getBuiltinModule("node:module");
// Taken before a tracer can patch it, so that no hook sees a path inside the executable.
const nativeRequire = Module.prototype.require;
const owner = new Module(`${BUNSTRAP_CODE_FOLDER}/bootstrap`);

export function loadScript(index: number): Script {
  const path = `${BUNSTRAP_CODE_FOLDER}/~scripts/${String(index).padStart(5, "0")}`;
  if (BUNSTRAP_BYTECODE) {
    const script: Script = nativeRequire.call(owner, path);
    delete require.cache[path];
    return script;
  }
  const text = process.getBuiltinModule("node:fs").readFileSync(path, "utf8");
  const module = { exports: undefined as unknown };
  // biome-ignore lint/security/noGlobalEval: the build wrote this text, and only so does it keep its mode.
  globalThis.eval(text)(undefined, undefined, module);
  return module.exports as Script;
}
