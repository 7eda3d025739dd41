// Where each import leads that leaves the bundle, or that a compiled module makes.

import { join, relative } from "node:path";
import type { OnResolveResult } from "bun";
import { withSlashes } from "../folders.js";
import { type Edge, type Graph, type Module, needsDoor } from "../graph/graph.js";
import { exportedNames, originOf } from "../graph/names.js";
import { isDeclaredEsModule } from "../packages/installed.js";
import { hasStandIn } from "../packages/known.js";
import { isPath, type Request, realFile } from "../packages/resolution.js";
import { NEEDS_COPY } from "../place/modules.js";
import type { Placement } from "../place/placement.js";
import { isCode, type Source, sourceAt } from "../scan/facts.js";
import type { Layout } from "../ship/layout.js";
import { door, facade, forwarder, passingOn } from "./glue.js";
import { IN_TASK_ROOT, type Recipe } from "./recipe.js";
import { takenNames } from "./taken-names.js";

export const keyOf = (importer: string, { kind, specifier }: Request): string => `${kind} ${importer}\0${specifier}`;

/** The bundler writes an entry point to its own path from the project. */
export function outputOf(path: string): string {
  return withSlashes(relative(".", path)).replace(/\.\w+$/, ".js");
}

export class Links {
  /** By `keyOf`, the imports that are not left to the bundler. */
  readonly routes = new Map<string, OnResolveResult & { readonly edge: Edge }>();
  /** From paths that exist only for the bundler to their texts. */
  readonly glue = new Map<string, Source>();
  /** The bundler's further entry points, each with the module that it stands for. */
  readonly entries = new Map<string, string | undefined>();
  /** From each door to the module behind it. */
  readonly doors = new Map<string, string>();
  readonly #graph: Graph;
  readonly #recipe: Recipe;
  /** From a compiled module to its entry point, for those that do not ship and those that do. */
  readonly #compiled = new Map<string, string>();
  readonly #shipped: ReadonlyMap<string, string>;
  readonly #taken: (path: string) => ReadonlySet<string>;
  readonly #glueByText = new Map<string, string>();

  /** `shipped` has the entry points of the shipped ES modules that are compiled. */
  constructor(
    graph: Graph,
    placement: Placement,
    layout: Layout,
    recipe: Recipe,
    shipped: ReadonlyMap<string, string> = new Map(),
  ) {
    [this.#graph, this.#recipe, this.#shipped] = [graph, recipe, shipped];
    const outputs = new Set<string>();
    for (const [path, reason] of placement.compiled) {
      // At its own path a module keeps its tsconfig.json. But a plugin's has none, and `a.ts` and `a.mjs` give the same output.
      const entry =
        realFile(path) && isCode(path) && !outputs.has(outputOf(path)) && reason !== NEEDS_COPY
          ? path
          : `${path.replace(/\.(?=\.[^/]*$)/g, "_")}~.js`;
      if (entry !== path) this.glue.set(entry, graph.moduleAt(path).made ?? sourceAt(path));
      outputs.add(outputOf(path));
      this.entries.set(entry, path);
      this.#compiled.set(path, entry);
    }
    this.#taken = takenNames(graph, new Set([...this.#compiled.keys(), ...shipped.keys()].map(graph.moduleAt)));
    for (const module of graph.bundled.values()) {
      for (const edge of module.edges) {
        const isShipped =
          placement.packages.has(edge.package?.folder ?? "") ||
          (edge.kind === "require" && graph.requiredFiles.has(edge.target ?? ""));
        const name = isShipped || edge.kind.endsWith("resolve") ? layout.nameOf(edge.target) : undefined;
        const route = this.#route(module, edge, name, edge.kind === "static" && placement.compiled.has(module.path));
        if (route) this.routes.set(keyOf(module.path, edge), { ...route, edge });
      }
    }
  }

  /** Where an ES module is found at run time. Undefined for a bundled one. `name` is its path in the task root, if it ships. */
  addressOf(path: string, name?: string): string | undefined {
    const entry = (name === undefined ? this.#compiled : this.#shipped).get(path);
    return entry ? this.#outputAt(entry) : name && IN_TASK_ROOT + name;
  }

  /** What a compiled module's statement imports. */
  link(importer: Module, edge: Edge & { readonly target: string }, name: string | undefined): string {
    const target = this.#graph.moduleAt(edge.target);
    const [taken, hasDefault] = [this.#taken(target.path), target.facts.exports.includes("default")];
    const statements = importer.facts.imports.filter((it) => it.kind === edge.kind && it.specifier === edge.specifier);
    if (!target.isEsModule) {
      const isBundled = this.#graph.bundled.has(importer.path);
      // A name that is passed on by two ways must come from one facade, or the engine takes it for ambiguous.
      const bySpecifier = isBundled && !statements.some(({ passesOn }) => passesOn);
      const address =
        name === undefined
          ? fromGlue(target.path)
          : bySpecifier
            ? this.#toRequire(importer, edge, name)
            : IN_TASK_ROOT + name;
      // That is what the bundler does, and for shipped JavaScript what Node does.
      const unwraps = isBundled ? !isDeclaredEsModule(importer.path) : /\.tsx?$/.test(importer.path);
      const unwrapsDefault =
        unwraps && statements.some(({ names }) => names.includes("default") || names.includes("*"));
      return this.#addEntry(facade(address, exportedNames(target, this.#graph).union(taken), unwrapsDefault));
    }
    const address =
      this.addressOf(target.path, name) ?? this.#addEntry(door(fromGlue(target.path), taken, hasDefault), target.path);
    // Bun drops the other imports of types.
    const kept = statements.filter((it) => importer.facts.types && (it.passesOn || importer.facts.types.hasDecorators));
    const types = kept.flatMap(({ names }) => names).filter((it) => it !== "*" && !originOf(it, target, this.#graph));
    return types.length > 0
      ? this.#addEntry(passingOn(address, hasDefault && !types.includes("default"), [...new Set(types)]))
      : address;
  }

  #route(importer: Module, edge: Edge, name: string | undefined, isLinked: boolean): OnResolveResult | undefined {
    const external = (path: string | undefined): OnResolveResult | undefined =>
      path === undefined ? undefined : { path, external: true };
    const { specifier, kind, target } = edge;
    // As on Node, it then throws when it runs, with an error that has a code.
    if (!target) return external(edge.absence === "missing" ? specifier : undefined);
    if (kind.endsWith("resolve")) return external(name);
    const isModule =
      isCode(target) && (name !== undefined || (this.#graph.bundled.has(target) && Boolean(realFile(target))));
    if ((isLinked || needsDoor(importer, edge, this.#graph)) && (isModule || this.#compiled.has(target)))
      return external(this.link(importer, { ...edge, target }, name));
    if (name === undefined) return external(this.addressOf(target));
    if (kind === "require") return external(this.#toRequire(importer, edge, name));
    if (!isModule) return external(isPath(specifier) ? undefined : specifier);
    if (this.#graph.moduleAt(target).isEsModule) return external(this.addressOf(target, name));
    return { path: this.#addGlue(forwarder(this.#toRequire(importer, edge, name)), "js") };
  }

  /** By the same specifier as in the source where that works, as a tracer's hook goes by it. */
  #toRequire(importer: Module, { specifier, target, package: found }: Edge, name: string): string {
    const isAtTop =
      found &&
      name.startsWith(`node_modules/${found.name}/`) &&
      `${specifier}/`.startsWith(`${found.name}/`) &&
      !name.includes("/node_modules/");
    const isSame =
      isAtTop && this.#recipe.installation.edge({ specifier, kind: "require" }, importer.path).target === target;
    return isSame && !hasStandIn(specifier) ? specifier : IN_TASK_ROOT + name;
  }

  #addEntry(text: string, behindDoor?: string): string {
    // In TypeScript the bundler lets a name be a type.
    const path = this.#addGlue(text, behindDoor ? "ts" : "js");
    this.entries.set(path, undefined);
    if (behindDoor) this.doors.set(path, behindDoor);
    return this.#outputAt(path);
  }

  #outputAt(entry: string): string {
    const { codeFolder, parentFolder } = this.#recipe.backEnd;
    return `${codeFolder}/${outputOf(entry).replace(/(?<=^|\/)\.\.(?=\/)/g, parentFolder)}`;
  }

  #addGlue(text: string, loader: Source["loader"]): string {
    const path = this.#glueByText.get(text) ?? join(GLUE_FOLDER, `${this.#glueByText.size}.js`);
    this.#glueByText.set(text, path);
    this.glue.set(path, { text, loader });
    return path;
  }
}

const GLUE_FOLDER = join(process.cwd(), "~glue");

/** A relative path, so that the builder's own gets into no source map. */
function fromGlue(path: string): string {
  return withSlashes(relative(GLUE_FOLDER, path));
}
