import { readFileSync } from "node:fs";
import { join } from "node:path";
import manifest from "../../../../package.json" with { type: "json" };
import { PACKAGE_ROOT } from "../../package-root.js";
import { filesUnder } from "../folders.js";
import { findPackage, readManifest } from "../packages/installed.js";

let version: string | undefined;

/** Installs from git share a version number, so this hashes all of bunstrap that decides a build's bytes. */
export function ownVersion(): string {
  if (version) return version;
  const hash = new Bun.SHA256().update(Bun.revision);
  for (const name of Object.keys(manifest.dependencies).filter((it) => !/^@(aws-sdk|smithy|types)\//.test(it)))
    hash.update(`${readManifest(findPackage(name, PACKAGE_ROOT) ?? PACKAGE_ROOT).version}`);
  for (const folder of ["bootstrap", "src"].map((name) => join(PACKAGE_ROOT, name))) {
    const names = filesUnder(folder, (name) => /^(cdk|serverless|tools\/(?!build).*)$/.test(name));
    for (const name of names) hash.update(name).update(readFileSync(join(folder, name)));
  }
  version = hash.digest("hex").slice(0, 16);
  return version;
}
