// Tells the three kinds of handler apart. Each loads only for a function of its kind.

import { namedError } from "../runtime/errors.js";
import { fieldsOf } from "../runtime/fields.js";
import type { Service } from "../runtime/service.js";
import { INITIALIZE, isDefinition } from "./function/definition.js";
import type { NodeHandler } from "./node/node-service.js";
import type { FetchApp } from "./web/fetch-service.js";

export interface KindOptions {
  /** What to call the export in an error. */
  readonly name: string;
  /** Whether a fetch handler streams its responses. */
  readonly stream: boolean;
}

export async function toService(exported: unknown, { name, stream }: KindOptions): Promise<Service> {
  if (isDefinition(exported)) return exported[INITIALIZE]();
  const app = fieldsOf<FetchApp>(exported);
  if (isApp(app)) {
    return (await import("./web/fetch-service.js")).fetchService(app as FetchApp, stream);
  }
  if (typeof exported === "function")
    return (await import("./node/node-service.js")).nodeService(exported as NodeHandler);
  const problem = exported === undefined ? "is undefined or not exported" : "is not a function";
  throw namedError("Runtime.HandlerNotFound", `${name} ${problem}`);
}

export function isApp(app: Partial<FetchApp>): boolean {
  const hasOptions =
    typeof app === "object" && [app.routes, app.static, app.websocket].some((it) => typeof it === "object" && it);
  return typeof app.fetch === "function" || hasOptions;
}

/** As `findExport`. It also takes `index.handler` for the `handler` of a module named index, as Lambda would. */
export function findHandler(module: unknown, name: string, moduleName: string): unknown {
  const inModule = name.startsWith(`${moduleName}.`) ? name.slice(moduleName.length + 1) : undefined;
  return findExport(module, name) ?? (inModule && findExport(module, inModule));
}

/** Finds `name`, which may be nested as `a.b`. Without one: `handler`, else the default export. */
export function findExport(module: unknown, name: string | undefined): unknown {
  const follow = (start: unknown, path: string): unknown =>
    path.split(".").reduce((value, key) => fieldsOf(value)[key], start);
  // The exports of a CommonJS module may all be under `default`.
  const find = (path: string): unknown => follow(module, path) ?? follow(module, `default.${path}`);
  if (name) return find(name);
  const fallback = follow(module, "default");
  // An app's own `handler` property is not an export: Elysia has one.
  return (
    (typeof fieldsOf(fallback).fetch === "function" ? follow(module, "handler") : find("handler")) ??
    follow(fallback, "default") ??
    fallback
  );
}
