// The Bun that compiles and runs a function. Bytecode fits only the version that wrote it.

import { join } from "node:path";
import { UserError } from "../user-error.js";
import { download } from "./download.js";
import type { Architecture, Progress } from "./options.js";

const OLDEST = "1.4.2";

export function checkBunVersion(version: string): void {
  if (!/^\d+\.\d+\.\d+(-[\w.]+)?$/.test(version))
    throw new UserError(
      `--bun takes an exact version, such as ${Bun.version}, so that each build gives the same bytes`,
    );
  if (Bun.semver.order(version, OLDEST) < 0)
    throw new UserError(`Bun ${version} is too old. Use --bun ${OLDEST} or later`);
}

/** The executable for this machine. Without a version it is the one that is running: the pinned one. */
export async function hostBun(version: string | undefined, progress: Progress): Promise<string> {
  if (!version || version === Bun.version) return process.execPath;
  return fetchBun(version, process.platform, process.arch, progress);
}

/** The executable for Lambda. Undefined leaves it to the compiler, which has its own or fetches it. */
export async function targetBun(
  version: string | undefined,
  architecture: Architecture,
  progress: Progress,
): Promise<string | undefined> {
  return !version || version === Bun.version ? undefined : fetchBun(version, "linux", architecture, progress);
}

async function fetchBun(version: string, system: string, architecture: string, progress: Progress): Promise<string> {
  const isWindows = system === "win32";
  const name = `@oven/bun-${isWindows ? "windows" : system}-${architecture === "arm64" ? "aarch64" : architecture}`;
  const folder = await download(name, version, "Check the network, and that --bun names a released version", progress);
  return join(folder, "bin", isWindows ? "bun.exe" : "bun");
}
