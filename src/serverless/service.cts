// Reads from a service what each of its functions needs of a build.

import fs = require("node:fs");
import path = require("node:path");

import type { Framework, FunctionDefinition, Settings } from "./framework.cjs";

const EXTENSIONS = ["ts", "tsx", "mts", "cts", "js", "mjs", "cjs", "jsx"];
const BUNDLERS = /esbuild|webpack|typescript|bundle|rspack|rollup|swc/;

/** `bunstrap` and `node` are the two that the plugin builds. */
type Fate =
  | { readonly is: "bunstrap" | "not ours" | "built by another" }
  | { readonly is: "node" | "left on Node"; readonly obstacle: string | undefined };

function fateOf(it: FunctionDefinition, framework: Framework): Fate {
  const { provider, package: common } = framework.service;
  // With no runtime named, the framework takes Node.js.
  if (!it.handler || it.package?.disable || !(it.runtime ?? provider.runtime ?? "nodejs").startsWith("nodejs"))
    return { is: "not ours" };
  const staysOnNode = it.bunstrap === false || settingsOf(it, framework).target === "node";
  const obstacle = staysOnNode ? undefined : obstacleTo(it);
  const artifact = it.package?.artifact ?? (it.package?.individually ? undefined : common?.artifact);
  const entry = entryOf(it.handler, framework)?.entry;
  // No user keeps a zip in the folder that the framework empties. Some plugins add functions of their own, in hidden folders.
  const isBundled = /(^|[\\/])\.serverless[\\/]/.test(artifact ?? "") && /^(\.\/)?[^.]/.test(entry ?? "");
  if (artifact) return { is: isBundled && !staysOnNode && !obstacle ? "built by another" : "not ours" };
  if (!staysOnNode && !obstacle) return { is: "bunstrap" };
  const wantsBundle = settingsOf(it, framework).target === "node" || (entry && !runsAsItIs(entry, framework));
  const hasBundler = pluginNames(framework).some((name) => BUNDLERS.test(name));
  return { is: wantsBundle && !hasBundler ? "node" : "left on Node", obstacle };
}

function obstacleTo({ durableConfig, events = [] }: FunctionDefinition): string | undefined {
  if (events.some((event) => event.cloudFront)) return "Lambda@Edge has no custom runtimes";
  return durableConfig ? "the framework allows a durable function only on AWS's own runtimes" : undefined;
}

function runsAsItIs(entry: string, { serviceDir }: Framework): boolean {
  if (!entry.endsWith(".js")) return /\.[cm]js$/.test(entry);
  const read = (file: string): string =>
    fs.existsSync(path.resolve(serviceDir, file)) ? fs.readFileSync(path.resolve(serviceDir, file), "utf8") : "";
  return !/^(import|export)\s/m.test(read(entry)) || /"type"\s*:\s*"module"/.test(read("package.json"));
}

function pluginNames({ service: { plugins = [] } }: Framework): readonly string[] {
  return "length" in plugins ? plugins : (plugins.modules ?? []);
}

function settingsOf({ bunstrap }: FunctionDefinition, { service }: Framework): Settings {
  const [common = {}, own] = [service.custom?.bunstrap, typeof bunstrap === "object" ? bunstrap : {}];
  return {
    ...common,
    ...own,
    define: { ...common.define, ...own.define },
    loader: { ...common.loader, ...own.loader },
  };
}

/** As Node's runtime does, it splits the last part at its first dot. Bundler plugins let a file's name have dots too. */
function entryOf(handler: string, { serviceDir }: Framework): { entry: string; handler: string } | undefined {
  const name = path.posix.basename(handler);
  for (const { index } of name.matchAll(/\./g)) {
    const at = handler.length - name.length + index;
    const files = EXTENSIONS.map((type) => `${handler.slice(0, at)}.${type}`);
    const entry = files.find((file) => fs.existsSync(path.resolve(serviceDir, file)));
    if (entry) return { entry, handler: handler.slice(at + 1) };
  }
  return undefined;
}

/** The files that `package.patterns` adds, at their paths from the service. Code is left to the build. */
async function dataFiles(it: FunctionDefinition, { service, pluginManager }: Framework): Promise<string[]> {
  const include = [...(service.package?.patterns ?? []), ...(it.package?.patterns ?? [])];
  if (include.every((pattern) => pattern.startsWith("!"))) return [];
  const finder = pluginManager.plugins.find((plugin) => plugin.resolveFilePathsFromPatterns);
  if (!finder?.resolveFilePathsFromPatterns)
    throw new Error("Cannot read `package.patterns` in this framework. Use `include` under `bunstrap`");
  const files = await finder
    .resolveFilePathsFromPatterns({ include, exclude: ["**"] })
    .catch((error: NodeJS.ErrnoException) => {
      if (error.code === "NO_MATCHED_FILES") return [];
      throw error;
    });
  const isData = (file: string): boolean =>
    !/(^|\/)(node_modules|\.serverless|\.git)\/|\.[cm]?[jt]sx?(\.map)?$/.test(file);
  // Bundled code finds a file beside itself by the plain form, and from the working directory by the other.
  return files
    .filter(isData)
    .sort()
    .flatMap((file) => [file, `${file}=${file}`]);
}

export = { dataFiles, entryOf, fateOf, pluginNames, settingsOf };
