// The Bun that compiles and runs a function. Bytecode fits only the version that wrote it.

import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { UserError } from "../user-error.js";
import { download } from "./download.js";
import { profiledBuns } from "./executable/profile.js";
import { type Architecture, type ProgramOptions, type Progress, usesSharedBun } from "./options.js";

const OLDEST = "1.4.2";
/** The first that compiles to machine code, and that can trim itself. */
export const NATIVE_BUN = "1.5.0";
const PROCESSORS = { x64: "x86_64", arm64: "aarch64" };

export function checkBunVersion(version: string): void {
  if (!/^\d+\.\d+\.\d+(-[\w.]+)?$/.test(version))
    throw new UserError(
      `--bun takes an exact version, such as ${Bun.version}, so that each build gives the same bytes`,
    );
  if (Bun.semver.order(version, OLDEST) < 0)
    throw new UserError(`Bun ${version} is too old. Use --bun ${OLDEST} or later`);
}

/** Without native code, the trim takes only command-line tools. A Bun that functions share stays whole. */
export function isTrimmed(options: ProgramOptions): boolean {
  return (
    Bun.semver.order(options.bun ?? Bun.version, NATIVE_BUN) >= 0 && Boolean(options.entry) && !usesSharedBun(options)
  );
}

/** Whether the compiler gets a Bun without its own code. That needs one whose executables we know. */
export function compilesHollow(options: ProgramOptions): boolean {
  return Boolean(options.entry) && !isTrimmed(options) && profiledBuns().includes(options.bun ?? Bun.version);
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

/** The command that starts a Bun which compiles native code. Only the target's own Bun can, so another architecture's is emulated. */
export async function nativeCompiler(
  version: string | undefined,
  architecture: Architecture,
  progress: Progress,
): Promise<string[]> {
  const advice = `Build in CI on Linux with ${architecture}, or without --native`;
  if (process.platform !== "linux" || isOnMusl())
    throw new UserError(`Native code can be compiled only on Linux with glibc. ${advice}`);
  if (architecture === process.arch) return [await targetBun(version, architecture, progress)];
  const processor = PROCESSORS[architecture];
  const [qemu, libraries] = [
    Bun.which(`qemu-${processor}-static`) ?? Bun.which(`qemu-${processor}`),
    `/usr/${processor}-linux-gnu`,
  ];
  if (!qemu || !existsSync(`${libraries}/lib/libc.so.6`))
    throw new UserError(
      `Native code for ${architecture} needs qemu-user-static here, and that architecture's C library in ${libraries}. ${advice}`,
    );
  progress.step("Compiling under qemu, which takes minutes");
  return [qemu, "-L", libraries, await targetBun(version, architecture, progress)];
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
  const file = join("bin", isWindows ? "bun.exe" : "bun");
  const advice = "Check the network, and that --bun names a released version";
  return join(await download(name, version, advice, progress, file), file);
}
