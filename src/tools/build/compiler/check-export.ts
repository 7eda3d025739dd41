// Whether the entry exports what the function is to serve.

import { basename, dirname, join, relative } from "node:path";
import { UserError } from "../../user-error.js";
import { moduleAt } from "../dependencies/installed.js";
import { exportsOf, readSource } from "../dependencies/module-facts.js";
import type { Progress } from "../options.js";
import { calleeName, nodesOf, type Visited } from "../syntax.js";
import type { OwnModule, Subject } from "./check-own-code.js";

export function checkExport(
  { entry, handler, server }: Subject["options"],
  own: readonly OwnModule[],
  progress: Progress,
): void {
  if (["entry", "routes", "assets"].every((name) => exportsOf(entry).includes(name)))
    throw new UserError(
      `${relative(".", entry)} is a React Router build, which starts no server. Write a server entry that imports it, as docs/http.md shows, and build that with --server`,
    );
  if (server) return;
  const source = readSource(entry);
  const nodes = nodesOf(source, entry);
  const exports = exportsOf(entry);
  const wanted = wantedExport(entry, nodes, handler);
  if (computesExports(nodes)) {
    if (startsServer(nodes) && !source.includes(wanted))
      progress.warn(`${basename(entry)} seems to start a server. If so, add --server`);
    return;
  }
  if (exports.includes(wanted)) return;
  if (exports.includes("default")) {
    if (handler)
      progress.warn(`${basename(entry)} has no export "${wanted}", so its default export must have that property`);
    return;
  }
  const advice = [
    ...(own.some((module) => startsServer(module.nodes)) ? ["It seems to start a server: run that with --server"] : []),
    ...(exports.length > 0 ? [`Choose one of its exports with --handler: ${exports.join(", ")}`] : []),
  ];
  const found =
    advice.join(". ") || "Export a definition, a Node.js handler or a fetch app, or run a server with --server";
  throw new UserError(`${relative(".", entry)} has no export "${wanted}" and no default export. ${found}`);
}

/** `a.b` is a nested export, unless `a` is the entry's own name. If it is another module's, the user meant another entry. */
function wantedExport(entry: string, nodes: readonly Visited[], handler: string | undefined): string {
  const [first = "handler", second] = handler?.split(".") ?? [];
  if (second === undefined || exportsOf(entry).includes(first)) return first;
  if (first === basename(entry).split(".")[0]) return second;
  const isMentioned = nodes.some(([node]) => Object(node).name === first);
  const other = !isMentioned && moduleAt(join(dirname(entry), first));
  if (!other) return first;
  throw new UserError(
    `--handler names an export of the entry, and ${relative(".", entry)} has no "${first}". For the other module, use: ${relative(".", other)} --handler ${second}`,
  );
}

/** Such exports cannot be known without running the module. */
function computesExports(nodes: readonly Visited[]): boolean {
  return nodes.some(
    ([node]) =>
      node.type === "ExportAllDeclaration" ||
      node.type === "TSExportAssignment" ||
      (node.type === "Identifier" && node.name === "exports"),
  );
}

function startsServer(nodes: readonly Visited[]): boolean {
  return nodes.some(([node]) => /^(listen|serve)$/.test(calleeName(node) ?? ""));
}
