// The Bun that compiles and runs a function. Bytecode fits only the version that wrote it.

import { readFileSync } from "node:fs";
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
  return fetchBun(version, process.platform, process.arch, progress, isOnMusl() ? "-musl" : "");
}

/** The executable for Lambda. The compiler could fetch it too, but only into a cache in the home folder. */
export async function targetBun(
  version: string | undefined,
  architecture: Architecture,
  progress: Progress,
): Promise<string> {
  const wanted = version ?? Bun.version;
  const isRunning =
    wanted === Bun.version && process.platform === "linux" && process.arch === architecture && !isOnMusl();
  return isRunning ? process.execPath : fetchBun(wanted, "linux", architecture, progress);
}

function isOnMusl(): boolean {
  return process.platform === "linux" && readFileSync("/proc/self/maps", "latin1").includes("/ld-musl-");
}

async function fetchBun(
  version: string,
  system: string,
  architecture: string,
  progress: Progress,
  suffix = "",
): Promise<string> {
  const isWindows = system === "win32";
  const name = `@oven/bun-${isWindows ? "windows" : system}-${architecture === "arm64" ? "aarch64" : architecture}${suffix}`;
  const folder = await download(name, version, "Check the network, and that --bun names a released version", progress);
  return join(folder, "bin", isWindows ? "bun.exe" : "bun");
}
