// Which releases of the AWS SDK we may tune. Any other is left alone.

import { dirname, join } from "node:path";
import { profiledBuns } from "../executable/profile.js";
import { readFileSync } from "../reuse/disk.js";
import { packageFolder, pathFromPackageName, readManifest } from "./installed.js";

const HANDLER_PACKAGE = "@smithy/node-http-handler";
/** Hashes of `HANDLER_FILES`, for the releases of @smithy/node-http-handler that the lean way has been compared with. */
const KNOWN_HANDLERS = [
  "00b85c0a708c",
  "ba33d5bfb978",
  "c0a32622530f",
  "116d6f2abe06",
  "7f433d13d5e6",
  "0315ad2f5bd6",
  "499aa3d91790",
];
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

/** Says when a function has the SDK and does not get the tuning. */
export function tuningNotes(bundled: readonly string[], files: ReadonlyMap<string, string>): string[] {
  const advice = "Its calls work, and take more time";
  if (files.has(`node_modules/${HANDLER_PACKAGE}/package.json`))
    return [`The AWS SDK is not tuned, as it is kept out of the bundle. ${advice}`];
  const handler = bundled.find(
    (path) => pathFromPackageName(path) === `${HANDLER_PACKAGE}/dist-es/node-http-handler.js`,
  );
  if (!handler || isKnownHandler(handler)) return [];
  const unknown = profiledBuns().includes(Bun.version)
    ? `${HANDLER_PACKAGE} ${readManifest(packageFolder(handler) as string).version}`
    : `Bun ${Bun.version}`;
  return [`The AWS SDK's requests are not tuned, as bunstrap has not been tested with ${unknown}. ${advice}`];
}

export function isOfSdk(packageName: string): boolean {
  return /^@(aws-sdk|aws-crypto|smithy)\//.test(packageName);
}
