// Where a function under the layer finds packages that its own zip lacks.

import { attempt } from "../src/runtime/errors.js";
import { LAYER_FOLDERS } from "../src/runtime/layer-names.js";
import { linkExports } from "./export-links.js";

const { existsSync } = process.getBuiltinModule("node:fs");

/** So that a definition's zip can be one small file. */
const PROVIDED: Readonly<Record<string, () => Promise<object>>> = {
  bunstrap: () => import("../src/index.js"),
  "bunstrap/secrets": () => import("../src/secrets/index.js"),
  typebox: () => import("typebox"),
};

/** Bun reads NODE_PATH only as it starts, so other layers' packages cost one more start. */
export function restartWithLayerPackages(): void {
  const known = process.env.NODE_PATH?.split(":").filter(Boolean) ?? [];
  const roots = new Set([process.execPath.replace(/\/[^/]*$/, ""), "/opt"]);
  const folders = [...roots].flatMap((root) => LAYER_FOLDERS.map((folder) => `${root}/${folder}/node_modules`));
  const missing = folders.filter((folder) => !known.includes(folder) && existsSync(folder));
  if (missing.length === 0) return;
  process.execve?.(process.execPath, [process.execPath], {
    ...process.env,
    NODE_PATH: [...known, linkExports(missing), ...missing].join(":"),
  });
}

export function providePackages(root: string): void {
  Bun.plugin({
    name: "packages of the bunstrap layer",
    setup(build) {
      for (const [name, load] of Object.entries(PROVIDED)) {
        if (!isInstalled(name, root))
          build.module(name, async () => ({ exports: { ...(await load()) }, loader: "object" }));
      }
    },
  });
}

function isInstalled(name: string, root: string): boolean {
  return attempt(() => Boolean(Bun.resolveSync(name, root)), false);
}

/** Bun prefers its own partial `undici` to an installed one, and no plugin can come before it. */
export function useInstalledUndici(root: string): void {
  const installed = attempt(() => Bun.resolveSync("undici/", root), undefined);
  if (installed)
    Object.defineProperties(
      process.getBuiltinModule("undici") as object,
      Object.getOwnPropertyDescriptors(require(installed)),
    );
}
