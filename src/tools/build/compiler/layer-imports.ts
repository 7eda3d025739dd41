// Imports that a layer answers at run time: paths under /opt, and the packages of `--from-layer`.

import type { BunPlugin } from "bun";
import { isFromLayer } from "../../../runtime/layer-names.js";
import { resolveAsBun } from "../dependencies/node-resolution.js";
import { isInside } from "../dependencies/task-files.js";
import type { Target } from "../options.js";
import { withoutMark } from "./package-imports.js";

/** `target` is undefined for a local run, which has no layers, and so takes an installed package if there is one. */
export function layerImports(patterns: readonly string[], target: Target | undefined): BunPlugin {
  return {
    name: "layers",
    setup(build) {
      build.onResolve({ filter: /^\/opt\// }, ({ path, importer }) => {
        const file = resolveAsBun(path, importer);
        // tsconfig.json may map the path to the layer's source. And the project itself may lie under /opt.
        const isTheProjects = file && (!file.startsWith("/opt/") || isInside(process.cwd(), file));
        return isTheProjects && !(target && isFromLayer(path, patterns)) ? undefined : { path, external: true };
      });
      if (patterns.length === 0) return;
      build.onResolve({ filter: /^[^./]/ }, ({ path: written, importer, kind }) => {
        const path = withoutMark(written);
        if (!isFromLayer(path, patterns) || (!target && resolveAsBun(path, importer))) return undefined;
        return { path: target === "node" || kind.startsWith("require") ? path : `layer:${path}`, external: true };
      });
    },
  };
}
