// Imports that a layer answers at run time: paths under /opt, and the packages of `--from-layer`.

import { dirname } from "node:path";
import type { BunPlugin } from "bun";
import { attempt } from "../../../runtime/errors.js";
import { isFromLayer } from "../../../runtime/layer-names.js";
import { isInside } from "../dependencies/task-files.js";
import type { Target } from "../options.js";
import { withoutMark } from "./package-imports.js";

/** `target` is undefined for a local run, which has no layers, and so takes an installed package if there is one. */
export function layerImports(patterns: readonly string[], target: Target | undefined): BunPlugin {
  const locate = (specifier: string, importer: string): string | undefined =>
    attempt(() => Bun.resolveSync(specifier, dirname(importer)), undefined);
  return {
    name: "layers",
    setup(build) {
      build.onResolve({ filter: /^\/opt\// }, ({ path, importer }) => {
        const file = locate(path, importer);
        // tsconfig.json may map the path to the layer's source. And the project itself may lie under /opt.
        const isTheProjects = file && (!file.startsWith("/opt/") || isInside(process.cwd(), file));
        return isTheProjects && !(target && isFromLayer(path, patterns)) ? undefined : { path, external: true };
      });
      if (patterns.length === 0) return;
      build.onResolve({ filter: /^[^./]/ }, ({ path: written, importer, kind }) => {
        const path = withoutMark(written);
        if (!isFromLayer(path, patterns) || (!target && locate(path, importer))) return undefined;
        return { path: target === "node" || kind.startsWith("require") ? path : `layer:${path}`, external: true };
      });
    },
  };
}
