// Which packages can run on Lambda.

import type { Architecture, Platform } from "../options.js";
import { type Installed, readManifest } from "./installed.js";

/** By convention, as in `@img/sharp-linux-arm64` and `@napi-rs/canvas-linux-x64-gnu`. */
export function isPlatformPackage(name: string, architecture: Architecture): boolean {
  const processor = architecture === "x64" ? /x64|x86_64/ : /arm64|aarch64/;
  return /linux/.test(name) && !/musl/.test(name) && processor.test(name);
}

export function suits({ name, folder }: Installed, platform: Platform): boolean {
  if (platform === "here") return true;
  const { os, cpu, libc } = readManifest(folder);
  const allows = (field: string | string[] | undefined, value: string): boolean => {
    const list = [field ?? []].flat();
    return list.includes(value) || list.every((item) => item.startsWith("!") && item !== `!${value}`);
  };
  // Many packages for musl say so only in their name.
  const isForMusl = os !== undefined && /musl/.test(name);
  return allows(os, "linux") && allows(cpu, platform) && allows(libc, "glibc") && !isForMusl;
}
