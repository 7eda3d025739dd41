import { closeSync, openSync, readSync } from "node:fs";
import { CODE_FILE, SHARED_BUN } from "../../../runtime/code-file.js";
import { attempt } from "../../../runtime/errors.js";
import { HOST_TARGET, type Progress } from "../options.js";

/** The command that runs an executable on this machine. A code file needs the shared Bun, which is not in /opt here. */
export async function commandFor(path: string, progress: Progress): Promise<string[]> {
  const bun = bunOfCodeFile(path);
  if (!bun) return [path];
  const { sharedBunFile } = await import("./shared-bun.js");
  return [await sharedBunFile({ target: HOST_TARGET, bun, pack: true }, progress), path];
}

/** The version that it was compiled for. Undefined for any other file. */
export function bunOfCodeFile(path: string): string | undefined {
  const head = attempt(() => readHead(path), "");
  return head.startsWith(`#!${SHARED_BUN}\n`) ? head.slice(CODE_FILE.bunName).split(" ")[0] : undefined;
}

function readHead(path: string): string {
  const [fd, head] = [openSync(path, "r"), Buffer.alloc(CODE_FILE.bunId)];
  try {
    return head.toString("latin1", 0, readSync(fd, head));
  } finally {
    closeSync(fd);
  }
}
