import { existsSync, realpathSync, statSync } from "node:fs";
import { join, resolve } from "node:path";
import { moduleAt } from "../build/packages/installed.js";
import { UserError } from "../user-error.js";

const USUAL_ENTRIES = ["src/index", "index"].flatMap((name) =>
  ["ts", "tsx", "mts", "js", "mjs", "cjs"].map((type) => `${name}.${type}`),
);

export function findEntry(given: string | undefined): string {
  const path = given ?? ".";
  if (!existsSync(path))
    throw new UserError(`The entry ${path} does not exist. Paths are relative to ${process.cwd()}`);
  if (path.endsWith(".json"))
    throw new UserError(`The entry must be code, and ${path} is not. For an event, use --file`);
  const entry = statSync(path).isDirectory() ? USUAL_ENTRIES.map((name) => join(path, name)).find(existsSync) : path;
  if (!entry)
    throw new UserError(
      `Found no src/index.ts or index.ts in ${resolve(path)}. Name the entry file, or start with: bunstrap new my-function`,
    );
  return realpathSync(entry);
}

/** The handler may also be written as on Lambda: `src/worker.handler`. */
export function entryAndHandler(
  given: string | undefined,
  handler: string | undefined,
): { entry: string; handler: string | undefined } {
  const [, stem = "", exported] = /^((?:.*\/)?[^./]+)\.([^/]+)$/.exec(handler ?? "") ?? [];
  const module = exported && moduleAt(stem);
  // `api.get` may be the export `get` of api.ts, or a nested export of the entry. It names a file only if it
  // has a folder, or if there is no other entry.
  const namesModule = handler?.includes("/") || (module && !given && !USUAL_ENTRIES.some(existsSync));
  if (!namesModule) return { entry: findEntry(given), handler };
  if (!module)
    throw new UserError(
      `--handler ${handler} names no module. Give the entry file, and --handler the name of its export`,
    );
  if (given && findEntry(given) !== realpathSync(module))
    throw new UserError(
      `The entry is ${given}, and --handler names ${module}. Give the entry ${module}, with --handler ${exported}`,
    );
  return { entry: realpathSync(module), handler: exported };
}
