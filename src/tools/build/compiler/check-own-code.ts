// What the user's own modules do that a bundle cannot. A package that does it is kept out of the bundle.

import { existsSync, statSync } from "node:fs";
import { dirname, join, relative, resolve } from "node:path";
import type { Node } from "@babel/types";
import { UserError } from "../../user-error.js";
import type { Draft } from "../dependencies/draft.js";
import { hazardsIn } from "../dependencies/hazards.js";
import type { IncludedCode } from "../dependencies/included-code.js";
import { isCode } from "../dependencies/installed.js";
import { importsOf } from "../dependencies/module-facts.js";
import { filesUnder, isInside, type TaskFiles } from "../dependencies/task-files.js";
import { withSlashes } from "../folders.js";
import type { ProgramOptions, Progress, Target } from "../options.js";
import { calleeName, literalOf, type Visited } from "../syntax.js";
import { placeOf } from "./problems.js";

export interface Subject {
  readonly options: ProgramOptions & { readonly entry: string };
  readonly draft: Draft;
  readonly files: TaskFiles;
  readonly included: IncludedCode;
  /** Undefined for a bundle that runs on this machine. */
  readonly target: Target | undefined;
}

/** What is left of a module in the draft. */
export interface OwnModule {
  readonly path: string;
  readonly code: string;
  readonly nodes: readonly Visited[];
}

export function checkOwnModule(module: OwnModule, subject: Subject, progress: Progress): void {
  checkStartedFiles(module, subject, progress);
  if (subject.target === "node" && usesBun(module))
    throw new UserError(
      `${relative(".", module.path)} uses Bun's own API, which Node lacks. Use Node's instead, or a Bun --target`,
    );
  checkDataFiles(module, subject, progress);
}

function checkStartedFiles({ path, nodes }: OwnModule, { options, files }: Subject, progress: Progress): void {
  const shown = relative(".", path);
  for (const [node] of nodes) {
    const how = calleeName(node);
    if (how !== "fork" && !(how === "Worker" && node.type === "NewExpression")) continue;
    const [first]: Node[] = Object(node).arguments;
    const file = literalOf(first && calleeName(first) === "URL" ? Object(first).arguments[0] : first);
    if (!file?.startsWith(".") || files.has(withSlashes(join(options.server ? dirname(shown) : "", file)))) continue;
    const problem = `${shown} starts the ${how === "fork" ? "child" : "worker"} ${file}, which is not bundled. Ship it: --include ${relative(".", join(dirname(path), file))}`;
    if (how === "fork") progress.warn(problem);
    else throw new UserError(problem);
  }
}

/** A module that asks `typeof Bun` is taken to do without. */
function usesBun({ path, nodes }: OwnModule): boolean {
  const parents = nodes
    .filter(([node]) => node.type === "Identifier" && node.name === "Bun")
    .map(([node, parent]) => ({ node, parent }));
  if (parents.some(({ parent }) => Object(parent).operator === "typeof")) return false;
  const importsBun = importsOf(path).some(({ specifier }) => /^bun(:|$)/.test(specifier));
  return (
    importsBun || parents.some(({ node, parent }) => parent?.type === "MemberExpression" && parent.object === node)
  );
}

/** Warns where a string names a file or folder of the project that is not shipped. */
function checkDataFiles(module: OwnModule, { options, files, draft }: Subject, progress: Progress): void {
  const { path, code, nodes } = module;
  const shown = relative(".", path);
  const looksBeside = hazardsIn(code).includes("reads its own files");
  const bases = [process.cwd(), ...(looksBeside ? [dirname(path)] : [])];
  const shipped = new Set(files.values());
  const isProvided = (file: string): boolean => shipped.has(file) || (isCode(file) && draft.inputs.includes(file));
  const named = new Set(nodes.flatMap(pathIn).flatMap((text) => bases.map((base) => resolve(base, text))));
  for (const place of named) {
    if (!isInside(process.cwd(), place) || isInside(place, path) || !existsSync(place) || /node_modules/.test(place))
      continue;
    const inside = statSync(place).isDirectory()
      ? filesUnder(place, (name) => name === "node_modules").map((name) => join(place, name))
      : [place];
    if (inside.length > 0 && !inside.some(isProvided))
      progress.warn(
        `${shown} names ${relative(".", place)}, which is not shipped. If it reads that, add --include ${relative(".", place)}`,
      );
  }
  if (looksBeside && options.include?.length && !options.server && dirname(path) !== dirname(options.entry))
    progress.warn(
      `${shown} looks for files beside itself, but in the bundle __dirname and its kin are the task root. Give an included file's whole path from there`,
    );
}

const TAKES_PATH =
  /^(join|resolve|URL|file|static|serveStatic|(read(File|dir)|open|exists|stat|glob)(Sync)?|createReadStream)$/;

/** The path that a string may be, up to any placeholder in it, as in `./locales/{{lng}}.json`. */
function pathIn([node, parent]: Visited): string[] {
  const text = node.type === "TemplateElement" ? node.value.raw : node.type === "StringLiteral" ? node.value : "";
  const isImport = parent?.type === "ImportDeclaration" || Object(Object(parent).callee).type === "Import";
  if (!text || text.length > 200 || /[\0\n]/.test(text) || isImport) return [];
  const isArgument = parent !== undefined && TAKES_PATH.test(calleeName(parent) ?? "");
  // A route such as "/docs" is no path, unless it is added to something, as to __dirname.
  const isAppended = parent?.type === "BinaryExpression" || node.type === "TemplateElement";
  if (!isArgument && !(text.startsWith("/") ? isAppended : text.includes("/"))) return [];
  return [text.replace(/^\//, "").replace(/[^/]*[{*$%:].*/, "")].filter((path) => /\w/.test(path));
}

export async function checkComputedImports(
  own: readonly OwnModule[],
  { options, files }: Subject,
  progress: Progress,
): Promise<void> {
  if (!own.some(({ code }) => hazardsIn(code).includes("computes its imports"))) return;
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
