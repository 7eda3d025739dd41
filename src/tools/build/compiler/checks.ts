// Finds, at build time, what would only fail once deployed.

import { readFileSync } from "node:fs";
import { basename, dirname, join, relative } from "node:path";
import { UserError } from "../../user-error.js";
import type { Draft } from "../dependencies/draft.js";
import { hazardsIn } from "../dependencies/hazards.js";
import { isCode, packageFolder } from "../dependencies/installed.js";
import type { TaskFiles } from "../dependencies/task-files.js";
import { elfArchitecture } from "../executable/elf.js";
import { architectureOf, type ProgramOptions, type Progress, type Target } from "../options.js";
import { placeOf } from "./bundle.js";

interface Subject {
  readonly options: ProgramOptions & { readonly entry: string };
  readonly draft: Draft;
  readonly files: TaskFiles;
  /** Undefined for a bundle that runs on this machine. */
  readonly target: Target | undefined;
}

/** In bundled code, where comments are gone and quotes are alike. */
const STARTS_FILE = /\b(new (?:\w+\.)?Worker\d*|fork\d*)\(\s*(?:new URL\d*\(\s*)?"(\.[^"]+)"/g;

export async function checkBundle(bundled: Subject, progress: Progress): Promise<void> {
  const own = [...bundled.draft.modules].filter(([path]) => !packageFolder(path) && isCode(path));
  checkExport(bundled, progress);
  checkAddons(bundled);
  const secret = [...bundled.files.keys()].find((name) =>
    /^(?!node_modules\/)(.*\/)?\.(env(\.[^/]*)?$|git\/)/.test(name),
  );
  if (secret) progress.warn(`--include ships ${secret}, which may hold secrets. Name only what the function needs`);
  for (const [path, code] of own) checkModule(path, code, bundled, progress);
  // A framework's build output is no code of the user's to mend.
  if (!bundled.options.server && own.some(([, code]) => hazardsIn(code).includes("computes its imports")))
    await checkComputedImports(bundled, progress);
}

/** These make exports that cannot be known without running the module. */
const COMPUTED_EXPORTS = /\bexport\s*(\*|=)|\bexports\b/;
const STARTS_SERVER = /\.listen\(|\bserve\d*\(/;

function checkExport({ options: { entry, handler, server }, draft }: Subject, progress: Progress): void {
  if (server) return;
  const source = readFileSync(entry, "utf8").replace(/^#!.*/, "");
  const transpiler = new Bun.Transpiler({ loader: entry.endsWith("ts") ? "ts" : "tsx" });
  const wanted = handler?.split(".")[0] ?? "handler";
  const startsServer = [...draft.modules].some(([path, code]) => !packageFolder(path) && STARTS_SERVER.test(code));
  // Transpiling drops the comments.
  if (COMPUTED_EXPORTS.test(source) && COMPUTED_EXPORTS.test(transpiler.transformSync(source))) {
    if (STARTS_SERVER.test(source) && !source.includes(wanted))
      progress.warn(`${basename(entry)} seems to start a server. If so, add --server`);
    return;
  }
  const { exports } = transpiler.scan(source);
  if (exports.includes(wanted)) return;
  if (exports.includes("default")) {
    if (handler)
      progress.warn(`${basename(entry)} has no export "${wanted}", so its default export must have that property`);
    return;
  }
  const advice = [
    ...(startsServer ? ["It seems to start a server: run that with --server"] : []),
    ...(exports.length > 0 ? [`Choose one of its exports with --handler: ${exports.join(", ")}`] : []),
  ];
  const found =
    advice.join(". ") || "Export a definition, a Node.js handler or a fetch app, or run a server with --server";
  throw new UserError(`${relative(".", entry)} has no export "${wanted}" and no default export. ${found}`);
}

function checkAddons({ draft, target }: Subject): void {
  const architecture = target && architectureOf(target);
  const wrong =
    architecture &&
    draft.inputs.find((path) => path.endsWith(".node") && elfArchitecture(readFileSync(path)) !== architecture);
  if (wrong)
    throw new UserError(
      `${relative(".", wrong)} is not built for Linux on ${architecture}. Rebuild it, or choose another --target`,
    );
}

function checkModule(path: string, code: string, { options, files, target }: Subject, progress: Progress): void {
  const shown = relative(".", path);
  for (const [, how = "", file = ""] of code.matchAll(STARTS_FILE)) {
    if (files.has(join(options.server ? dirname(shown) : "", file).replaceAll("\\", "/"))) continue;
    const problem = `${shown} starts the ${how.startsWith("fork") ? "child" : "worker"} ${file}, which is not bundled. Ship it: --include ${relative(".", join(dirname(path), file))}`;
    if (how.startsWith("fork")) progress.warn(problem);
    else throw new UserError(problem);
  }
  if (
    target === "node" &&
    /(?<![\w.$"'`])Bun\.\w|(from |import\(|require\()"bun(:\w+)?"/.test(code) &&
    !/typeof Bun\b/.test(code)
  )
    throw new UserError(`${shown} uses Bun's own API, which Node lacks. Use Node's instead, or a Bun --target`);

  if (!hazardsIn(code).includes("reads its own files")) return;
  const route = relative(dirname(options.entry), dirname(path)).replaceAll("\\", "/");
  if (!options.include?.length)
    progress.warn(`${basename(path)} looks for files beside itself, and none are shipped. Add them with --include`);
  else if (route && !options.server)
    progress.warn(
      `${shown} looks for files beside itself, but in the bundle __dirname and its kin are the task root. Give an included file's whole path from there`,
    );
}

/** Only in the user's own code: a package with such imports is shipped as files. */
async function checkComputedImports({ options, files }: Subject, progress: Progress): Promise<void> {
  const { logs } = await Bun.build({
    entrypoints: [options.entry],
    target: "bun",
    packages: "external",
    allowUnresolved: [],
    throw: false,
  });
  const computed = logs.find((log) => log.message.includes("not a string literal"));
  if (!computed) return;
  const problem = `${placeOf(computed)}the bundler cannot follow an import whose path is computed.`;
  if (files.size > 0) progress.warn(`${problem} It can load an --external package, or an --include by absolute path`);
  else
    throw new UserError(
      `${problem} Write the path out, or ship the files with --include and import them from import.meta.dir`,
    );
}
