// Whether the entry exports what the function is to serve.

import { basename, dirname, join, relative } from "node:path";
import { UserError } from "../../user-error.js";
import type { Module } from "../graph/graph.js";
import type { Progress } from "../options.js";
import { moduleAt } from "../packages/installed.js";
import { existsSync } from "../reuse/disk.js";
import { sourceAt } from "../scan/facts.js";
import type { Subject } from "./check-own-code.js";

export function checkExport(
  { options: { entry, handler, handlerSource, server }, graph }: Subject,
  progress: Progress,
): void {
  const module = graph.moduleAt(entry);
  const exports = module.facts.hasModuleSyntax ? module.facts.exports : [];
  if (["entry", "routes", "assets"].every((name) => exports.includes(name)))
    throw new UserError(
      `${relative(".", entry)} is a React Router build, which starts no server. Write a server entry that imports it, as docs/http.md shows, and build that with --server`,
    );
  if (server && existsSync(join(dirname(entry), "../adonisrc.ts")))
    throw new UserError(
      "AdonisJS loads its files by their paths. Run `node ace build`, and build build/bin/server.js with --server",
    );
  if (server || (handlerSource && !handler)) return;
  const wanted = wantedExport(entry, exports, handler);
  // Such exports cannot be known without running the module.
  if (module.stars.length > 0 || mentions(module, "exports") || module.facts.problem) {
    if (mentions(module, "server") && !sourceAt(entry).text.includes(wanted))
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
    ...(graph.live.some((it) => !it.package && mentions(it, "server"))
      ? ["It seems to start a server: run that with --server"]
      : []),
    ...(exports.length > 0 ? [`Choose one of its exports with --handler: ${exports.join(", ")}`] : []),
  ];
  const found =
    advice.join(". ") || "Export a definition, a Node.js handler or a fetch app, or run a server with --server";
  throw new UserError(`${relative(".", entry)} has no export "${wanted}" and no default export. ${found}`);
}

/** `a.b` is a nested export, unless `a` is the entry's own name. If it is another module's, the user meant another entry. */
function wantedExport(entry: string, exports: readonly string[], handler: string | undefined): string {
  const [first = "handler", second] = handler?.split(".") ?? [];
  if (second === undefined || exports.includes(first)) return first;
  if (first === basename(entry).split(".")[0]) return second;
  const isMentioned = new RegExp(`(?<![\\w/"'])${RegExp.escape(first)}\\b`).test(sourceAt(entry).text);
  const other = !isMentioned && moduleAt(join(dirname(entry), first));
  if (!other) return first;
  throw new UserError(
    `--handler names an export of the entry, and ${relative(".", entry)} has no "${first}". For the other module, use: ${relative(".", other)} --handler ${second}`,
  );
}

function mentions({ facts }: Module, kind: "exports" | "server"): boolean {
  return facts.mentions.some((it) => it.kind === kind);
}
