import { existsSync, realpathSync, statSync } from "node:fs";
import { join, resolve } from "node:path";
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
