// What is slow to fetch or to make, kept for all of a user's projects.

import {
  appendFileSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  utimesSync,
  writeFileSync,
} from "node:fs";
import { homedir, tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { attempt } from "../runtime/errors.js";
import { UserError } from "./user-error.js";

const BUILT = "built";
const KEPT_MB = 1024;
const CHECKSUM_LENGTH = 16;
const KEPT_UNUSED_MS = 30 * 24 * 3600 * 1000;

let fallback: string | undefined;

function cacheFolder(): string {
  const { BUNSTRAP_CACHE_DIR, XDG_CACHE_HOME } = process.env;
  const folder = join(
    resolve(BUNSTRAP_CACHE_DIR || join(XDG_CACHE_HOME || join(homedir(), ".cache"), "bunstrap")),
    "v1",
  );
  try {
    mkdirSync(folder, { recursive: true });
    return folder;
  } catch {
    // A build machine may have no home folder. A known name under /tmp could be planted by another user.
    fallback ??= mkdtempSync(join(tmpdir(), "bunstrap-cache-"));
    return fallback;
  }
}

/** What this process is making, so that builds side by side make it once. */
const making = new Map<string, Promise<void>>();

/** The folder of an entry, which `fill` writes if there is none. An entry appears whole or not at all. */
async function cached(name: string, fill: (folder: string) => Promise<unknown>): Promise<string> {
  const entry = join(cacheFolder(), name);
  if (!existsSync(entry)) {
    if (!making.has(entry))
      making.set(
        entry,
        make(entry, fill).finally(() => making.delete(entry)),
      );
    await making.get(entry);
  }
  attempt(() => utimesSync(entry, new Date(), new Date()), undefined);
  return entry;
}

/** The path of a file that `fill` writes into an entry's folder. If the file has been lost, the entry is made again. */
export async function cachedFile(
  name: string,
  file: string,
  fill: (folder: string) => Promise<unknown>,
): Promise<string> {
  const entry = await cached(name, fill);
  if (!existsSync(join(entry, file))) rmSync(entry, { recursive: true, force: true });
  return join(await cached(name, fill), file);
}

/** The folder of an entry that its user fills bit by bit. */
export function cacheEntry(name: string): string {
  const entry = join(cacheFolder(), name);
  mkdirSync(entry, { recursive: true });
  attempt(() => utimesSync(entry, new Date(), new Date()), undefined);
  return entry;
}

/** A file that `make` gives the same bytes each time. A copy that has been damaged is made again. */
export async function cachedBytes(name: string, make: () => Promise<Uint8Array>): Promise<Buffer> {
  const entry = await cached(name, async (folder) => {
    const bytes = await make();
    await Bun.write(join(folder, checksum(bytes)), bytes);
  });
  const [file = ""] = readdirSync(entry);
  const bytes = file ? Buffer.from(await Bun.file(join(entry, file)).arrayBuffer()) : undefined;
  if (bytes && checksum(bytes) === file) return bytes;
  rmSync(entry, { recursive: true, force: true });
  return cachedBytes(name, make);
}

/** What `keep` was given under this name, unless that has been dropped or damaged. */
export function kept(name: string): Buffer | undefined {
  const path = join(cacheEntry(BUILT), name);
  const file = attempt(() => readFileSync(path), undefined);
  const bytes = file?.subarray(CHECKSUM_LENGTH);
  if (!bytes || file?.toString("latin1", 0, CHECKSUM_LENGTH) !== checksum(bytes).padStart(CHECKSUM_LENGTH))
    return undefined;
  attempt(() => utimesSync(path, new Date(), new Date()), undefined);
  return bytes;
}

/** For what each edit adds. A cache that cannot be written costs time, and nothing else. */
export function keep(name: string, bytes: Uint8Array): Uint8Array {
  const path = join(cacheEntry(BUILT), name);
  attempt(() => {
    // It may hold a secret that `--define` has put into the code.
    writeFileSync(`${path}.${process.pid}`, checksum(bytes).padStart(CHECKSUM_LENGTH), { mode: 0o600 });
    appendFileSync(`${path}.${process.pid}`, bytes);
    renameSync(`${path}.${process.pid}`, path);
  }, undefined);
  return bytes;
}

/** Drops what was used least lately, until the rest fits. */
export function trimKept(): void {
  const folder = cacheEntry(BUILT);
  let room = Number(process.env.BUNSTRAP_CACHE_MB || KEPT_MB) * 2 ** 20;
  if (!(room >= 0)) throw new UserError("BUNSTRAP_CACHE_MB must be a number of megabytes");
  const files = readdirSync(folder).map((name) => {
    const { size = 0, mtimeMs = 0 } = statSync(join(folder, name), { throwIfNoEntry: false }) ?? {};
    return { name, size, mtimeMs };
  });
  for (const { name, size } of files.sort((a, b) => b.mtimeMs - a.mtimeMs)) {
    room -= size;
    if (room < 0) rmSync(join(folder, name), { force: true });
  }
}

function checksum(bytes: Uint8Array): string {
  return Bun.hash.xxHash3(bytes).toString(16);
}

async function make(entry: string, fill: (folder: string) => Promise<unknown>): Promise<void> {
  removeUnused();
  const draft = mkdtempSync(`${entry}.draft-`);
  try {
    await fill(draft);
    renameSync(draft, entry);
  } catch (error) {
    // Another process may have finished first.
    if (!existsSync(entry)) throw error;
  } finally {
    rmSync(draft, { recursive: true, force: true });
  }
}

function removeUnused(): void {
  for (const name of readdirSync(cacheFolder())) {
    const entry = join(cacheFolder(), name);
    const usedAt = statSync(entry, { throwIfNoEntry: false })?.mtimeMs ?? Date.now();
    if (Date.now() - usedAt > KEPT_UNUSED_MS) rmSync(entry, { recursive: true, force: true });
  }
}
