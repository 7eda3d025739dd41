// Parts the clones of a snapshot: every source of random values starts afresh after a restore.

import { guardThread, type Renew } from "./thread-randomness.js";

const fs = process.getBuiltinModule("node:fs");

export function guardRandomness(): Renew {
  let script: string | undefined;
  const renewThreads = guardThread(() => {
    script ??= writeWorkerScript();
    return script;
  });
  return () => {
    announceFork();
    return renewThreads();
  };
}

/** Bun preloads only from a file. */
function writeWorkerScript(): string {
  const path = `${fs.mkdtempSync(`${process.env.TMPDIR ?? "/tmp"}/bunstrap-`)}/renew.cjs`;
  fs.writeFileSync(path, `(${guardThread})(() => ${JSON.stringify(path)});`);
  return path;
}

/**
 * BoringSSL notices a fork by a page that the kernel wipes, and then seeds the generator of every
 * thread again. A snapshot wipes nothing, so this does. It is what reaches the thread that does TLS.
 */
function announceFork(): void {
  const { toArrayBuffer } = process.getBuiltinModule("bun:ffi") as typeof import("bun:ffi");
  for (const mapping of fs.readFileSync("/proc/self/smaps", "latin1").split(/\n(?=[\da-f]+-)/)) {
    if (!/^VmFlags:.* wf\b/m.test(mapping)) continue;
    const [start = 0, end = 0] = mapping.split(/[- ]/, 2).map((hex) => Number.parseInt(hex, 16));
    new Uint8Array(toArrayBuffer(start as import("bun:ffi").Pointer, 0, end - start)).fill(0);
  }
}
