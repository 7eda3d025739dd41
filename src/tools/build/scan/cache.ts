// Keeps the facts of texts between builds, as parsing is the slowest part of a build's analysis.

import { Database } from "bun:sqlite";
// biome-ignore lint/style/noRestrictedImports: It reads bunstrap's own files.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { attempt } from "../../../runtime/errors.js";
import { cacheEntry } from "../../cache.js";

/** The oldest go beyond this many. A large project has a tenth as many files. */
const MOST_KEPT = 100_000;

let database: Database | null | undefined;
const added = new Map<string, string>();

/** A cache that is locked or damaged costs time, and nothing else. */
export function cachedFacts<T>(text: string, scan: () => T): T {
  if (database === undefined) database = attempt(open, null);
  const key = Bun.SHA256.hash(text, "base64");
  const stored = (): string | undefined =>
    database?.query<{ json: string }, [string]>("SELECT json FROM facts WHERE key = ?").get(key)?.json;
  const known: T | undefined = attempt(() => JSON.parse(added.get(key) ?? stored() ?? ""), undefined);
  if (known) return known;
  const facts = scan();
  added.set(key, JSON.stringify(facts));
  return facts;
}

export function saveFacts(): void {
  const save = database?.transaction(() => {
    for (const row of added) database?.query("INSERT OR REPLACE INTO facts VALUES (?, ?)").run(...row);
    database?.run(`DELETE FROM facts WHERE rowid <= (SELECT max(rowid) FROM facts) - ${MOST_KEPT}`);
  });
  if (added.size > 0) attempt(() => save?.immediate(), undefined);
  added.clear();
}

function open(): Database {
  // Another version of this folder finds other facts.
  const scanner = readdirSync(import.meta.dir).map((name) => readFileSync(join(import.meta.dir, name), "utf8"));
  const opened = new Database(join(cacheEntry(`facts-${Bun.hash(scanner.sort().join())}`), "facts.sqlite"));
  opened.run("PRAGMA busy_timeout = 2000; CREATE TABLE IF NOT EXISTS facts (key TEXT PRIMARY KEY, json TEXT)");
  return opened;
}
