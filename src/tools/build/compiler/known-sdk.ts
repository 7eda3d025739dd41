// Which releases of the AWS SDK we may tune. Any other is left alone.

import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { packageFolder, readManifest } from "../dependencies/installed.js";
import { profiledBuns } from "../executable/profile.js";

/** Hashes of `HANDLER_FILES`, for the releases of @smithy/node-http-handler that the lean way has been compared with. */
const KNOWN_HANDLERS = ["00b85c0a708c", "ba33d5bfb978", "c0a32622530f", "499aa3d91790"];
const HANDLER_FILES = [
  "index",
  "node-http-handler",
  "write-request-body",
  "set-socket-timeout",
  "get-transformed-headers",
];

function handlerHash(folder: string): string {
  const sources = HANDLER_FILES.map((name) => readFileSync(join(folder, `${name}.js`), "utf8"));
  return Bun.SHA256.hash(sources.join(), "hex").slice(0, 12);
}

export function hasMajor(path: string, major: number): boolean {
  return Number.parseInt(readManifest(packageFolder(path) as string).version ?? "", 10) === major;
}

/** The lean way also relies on how Bun's agent works inside, so it needs a Bun that is tested. */
export function isKnownHandler(path: string): boolean {
  try {
    return (
      profiledBuns().includes(Bun.version) && hasMajor(path, 4) && KNOWN_HANDLERS.includes(handlerHash(dirname(path)))
    );
  } catch {
    return false;
  }
}
