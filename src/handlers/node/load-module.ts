// Finds a handler's module at run time, with the rules and error types of AWS's Node.js runtime.

import { namedError } from "../../runtime/errors.js";
import { fieldsOf } from "../../runtime/fields.js";
import { acceptStandInSockets, NEEDS_STAND_IN_SOCKETS } from "./stand-in-sockets.js";

const EXTENSIONS = ["", ".js", ".mjs", ".cjs", ".ts", ".mts", ".cts", ".tsx", ".jsx"];

export interface HandlerName {
  readonly modulePath: string;
  readonly exportPath: string;
}

/** `[dirs/]module.export[.nested]` */
export function parseHandlerName(name: string): HandlerName {
  if (name.includes("..")) {
    throw namedError(
      "Runtime.MalformedHandlerName",
      `'${name}' is not a valid handler name: it may not contain "..". Name a file inside the zip`,
    );
  }
  const dot = name.indexOf(".", name.lastIndexOf("/") + 1);
  if (dot < 0) throw namedError("Runtime.MalformedHandlerName", "Bad handler");
  return { modulePath: name.slice(0, dot), exportPath: name.slice(dot + 1) };
}

export async function loadHandlerModule(root: string, modulePath: string): Promise<unknown> {
  const path = await resolve(root, modulePath);
  try {
    const module = await import(path);
    if (await usesHttpAdapter(path)) acceptStandInSockets();
    return module;
  } catch (cause) {
    throw asNodeError(cause);
  }
}

/** Installed beside the handler, or bundled into it. */
async function usesHttpAdapter(handlerPath: string): Promise<boolean> {
  const { path, source } = NEEDS_STAND_IN_SOCKETS;
  return (
    Object.keys(require.cache).some((loaded) => path.test(loaded)) ||
    (await Bun.file(handlerPath).text()).includes(source)
  );
}

async function resolve(root: string, modulePath: string): Promise<string> {
  const base = modulePath.startsWith("/") ? modulePath : `${root}/${modulePath}`;
  for (const extension of EXTENSIONS) if (await Bun.file(base + extension).exists()) return base + extension;
  const slash = base.lastIndexOf("/");
  for (const [name, from] of [
    [base.slice(slash + 1), base.slice(0, slash)],
    [modulePath, root],
  ] as const) {
    try {
      return Bun.resolveSync(name, from);
    } catch {
      // Not a package from there.
    }
  }
  throw namedError("Runtime.ImportModuleError", `Error: Cannot find module '${modulePath}'`);
}

interface LoadFailure {
  readonly name?: string;
  readonly code?: string;
  readonly message?: string;
  readonly errors?: readonly LoadFailure[];
  readonly position?: { readonly file: string; readonly line: number } | null;
}

function asNodeError(cause: unknown): unknown {
  const failure = fieldsOf<LoadFailure>(cause);
  // Bun's parser throws a BuildMessage, or an AggregateError of them, where Node's throws a SyntaxError.
  const first = failure.errors?.[0]?.name === "BuildMessage" ? failure.errors[0] : failure;
  if (first.name === "BuildMessage" || cause instanceof SyntaxError) {
    const place = first.position ? ` (${first.position.file}:${first.position.line})` : "";
    return namedError("Runtime.UserCodeSyntaxError", `SyntaxError: ${first.message}${place}`, { cause });
  }
  if (failure.code === "MODULE_NOT_FOUND")
    return namedError("Runtime.ImportModuleError", `Error: ${failure.message}`, { cause });
  return failure.name === "ResolveMessage" ? Object.assign(new Error(failure.message), { code: failure.code }) : cause;
}
