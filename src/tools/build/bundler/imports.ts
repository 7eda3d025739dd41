// The plugins that answer the bundler's imports: by our links, from layers, and from packages as Node would.

import { join, resolve } from "node:path";
import type { BunPlugin, OnResolveArgs, OnResolveResult } from "bun";
import { isFromLayer } from "../../../runtime/layer-names.js";
import { isInside } from "../folders.js";
import type { Edge } from "../graph/graph.js";
import { isPartOfRuntime } from "../graph/installation.js";
import { packageFolder, packageOfSpecifier, requires } from "../packages/installed.js";
import { hasStandIn, knownOf } from "../packages/known.js";
import { bundlerMayPickOtherFile, isPath, type Request, resolveAsBun } from "../packages/resolution.js";
import { existsSync } from "../reuse/disk.js";
import { kindOf } from "../scan/facts.js";
import { keyOf } from "./links.js";
import type { Plan } from "./plan.js";
import type { Recipe } from "./recipe.js";

/**
 * A file that a plugin is asked about loses its package's `sideEffects` hint, so ours see no relative import. And Bun takes
 * its stand-in for a package before it asks any plugin. An import that must reach us all the same gets this mark.
 */
export const MARK = "bunstrap-import:";

/** By `keyOf`, what the plugins know of the imports that they have answered. */
export type Answers = Map<string, Edge>;

function requestOf({ path, kind }: OnResolveArgs): Request {
  return { specifier: path.replace(MARK, ""), kind: kindOf(kind) };
}

export function linkedImports({ links }: Plan, answers: Answers): BunPlugin {
  return {
    name: "links",
    setup(build) {
      build.onResolve({ filter: /~\.js$|^~glue/ }, ({ path }) =>
        links.glue.has(resolve(path)) ? { path: resolve(path) } : undefined,
      );
      build.onResolve({ filter: /^[^./]|[\\/](~task|\.bunstrap|\$bunfs)[\\/]/ }, (args) => {
        // What we wrote into glue and shipped modules is final, but for the way from glue to a bundled module.
        const isFinal =
          links.glue.has(args.importer) && !links.entries.get(args.importer) && !args.path.startsWith(".");
        if (isFinal) return { path: args.path, external: true };
        const key = keyOf(links.entries.get(args.importer) ?? args.importer, requestOf(args));
        const { edge, ...route } = links.routes.get(key) ?? {};
        if (edge) answers.set(key, edge);
        return edge && (route as OnResolveResult);
      });
    },
  };
}

export function installedImports(
  { options, backEnd, installation }: Recipe,
  { placement, links }: Plan,
  answers: Answers,
): BunPlugin {
  const { fromLayer = [] } = options;
  // A local run has no layers, and so takes an installed package if there is one.
  const isLeftToLayer = (specifier: string, importer: string): boolean =>
    isFromLayer(specifier, fromLayer) && (backEnd.platform !== "here" || !resolveAsBun(specifier, importer));
  // AWS's Node.js runtime has the SDK, so a project need not install it.
  const isLeftToAws = (request: Request, importer: string): boolean =>
    backEnd.runtime === "node" &&
    request.specifier.startsWith("@aws-sdk/") &&
    !packageFolder(importer) &&
    !installation.edge(request, importer).target;

  /** Undefined leaves an import to the bundler. */
  function answer(request: Request, importer: string): OnResolveResult | undefined {
    const { specifier, kind } = request;
    const leave = (edge: Edge, path = specifier): OnResolveResult => {
      answers.set(keyOf(importer, request), edge);
      return { path, external: true };
    };
    if (isPath(specifier)) {
      const file = resolveAsBun(specifier, importer);
      // tsconfig.json may map a path under /opt to the layer's source. And the project itself may lie under /opt.
      const isTheProjects = file && (!file.startsWith("/opt/") || isInside(process.cwd(), file));
      return isTheProjects && !isLeftToLayer(specifier, importer)
        ? undefined
        : leave({ ...request, absence: "in a layer" });
    }
    if (isPartOfRuntime(specifier)) return undefined;
    if (isLeftToLayer(specifier, importer) || isLeftToAws(request, importer))
      return leave(
        { ...request, absence: "in a layer" },
        backEnd.runtime === "node" || kind === "require" ? specifier : `layer:${specifier}`,
      );

    const edge = installation.edge(request, importer);
    const [user, name] = [packageFolder(importer), packageOfSpecifier(specifier)];
    if (kind.endsWith("resolve") || placement.packages.has(edge.package?.folder ?? "")) return leave(edge);
    if (!edge.target) {
      // As on Node, the import throws when it runs, so that a package can try an optional one.
      const mayBeAbsent = user && name && (edge.package ? !resolveAsBun(specifier, importer) : !requires(user, name));
      return mayBeAbsent ? leave({ ...request, absence: "missing" }) : undefined;
    }
    const other = knownOf(edge.target)
      .map(({ instead }) => instead?.(edge.target ?? ""))
      .find((it) => it && existsSync(it));
    const folder = edge.package?.folder ?? user;
    const mustOverride =
      hasStandIn(specifier) ||
      (folder && [folder, join(folder, specifier.slice(name?.length))].some(bundlerMayPickOtherFile));
    if (!other && !mustOverride) return undefined;
    answers.set(keyOf(importer, request), { ...edge, target: other ?? edge.target });
    return { path: other ?? edge.target };
  }

  return {
    name: "packages and layers",
    setup(build) {
      build.onResolve({ filter: /^[^./]|^\/opt\// }, (args) =>
        args.kind.startsWith("entry")
          ? undefined
          : answer(requestOf(args), links.entries.get(args.importer) ?? args.importer),
      );
    },
  };
}
