// Joins what a draft has shown and what lies on disk into the graph.

import { isOurs } from "../../package-root.js";
import { isInside } from "../folders.js";
import {
  findPackage,
  type Installed,
  isDeclaredEsModule,
  isDeclaredPure,
  type Root,
  readManifest,
  scopeOf,
} from "../packages/installed.js";
import { hasStandIn } from "../packages/known.js";
import { isPath, realFile } from "../packages/resolution.js";
import { remembered } from "../remembered.js";
import { type Facts, factsAt, factsOf, isCode, NO_FACTS } from "../scan/facts.js";
import { type Draft, type Edge, edgeOf, type Graph, type Module, reachable, remaining, targetsOf } from "./graph.js";
import { followIncluded } from "./included-code.js";
import { type Installation, isPartOfRuntime, packageAt } from "./installation.js";
import { type Destination, isLeftOut, walkPackages } from "./walk-packages.js";

/** What is known before any draft. */
export interface Program {
  /** The module that the bundle starts at. A framework's output and the layer have none. */
  readonly entry: string | undefined;
  /** Where the user's packages are looked for. */
  readonly folder: string;
  readonly installation: Installation;
  readonly destination: Destination;
  /** A framework's folder that is shipped whole, and has packages of its own. */
  readonly output?: string | undefined;
  /** The files that the user has included, with `more`, by their paths in the task root. */
  include(more: readonly string[]): ReadonlyMap<string, string>;
}

/** Which packages are shipped, as far as that is decided. */
export interface Shipping {
  readonly packages: ReadonlyMap<string, unknown>;
  /** Those that are asked for by name, and whether any of their files may be. */
  readonly named: readonly (Root & { readonly isWhole?: boolean })[];
}

export async function joinGraph(program: Program, draft: Draft, shipping: Shipping): Promise<Graph> {
  const { entry, installation, destination } = program;
  const drafted = remembered((path) => draftedModule(path, draft, installation, shipping));
  const isShipped = (edge: Edge): boolean => shipping.packages.has(edge.package?.folder ?? "");
  const inBundle = ({ edges }: Module): Module[] =>
    targetsOf(edges.filter((edge) => !isShipped(edge) && !edge.kind.endsWith("resolve")))
      .filter((path) => !isOurs(path))
      .map(drafted);
  const starts = entry && draft.modules.has(entry) ? [drafted(entry)] : [];
  const kept = [...draft.modules].filter(
    ([path, { remains }]) => remains && !shipping.packages.has(packageAt(path)?.folder ?? ""),
  );
  const modules = [...reachable([...starts, ...kept.map(([path]) => drafted(path))], inBundle)];
  const runs = ({ path, isPure }: Module): boolean => !isPure && draft.modules.has(path);
  const live = [
    ...reachable([...starts, ...modules.filter(({ remains }) => remains)], (it) => inBundle(it).filter(runs)),
  ];
  const own = live.filter((module) => !module.package);
  const bundled = new Map(modules.map((module) => [module.path, module]));

  const ownEdges = own.flatMap(({ edges }) => edges);
  const lookedUp = targetsOf(ownEdges.filter((edge) => edge.kind.endsWith("resolve") && !edge.package));
  const included = followIncluded(program.include(lookedUp), installation, program.output);
  const created = own.flatMap((module) =>
    targetsOf(module.facts.imports.flatMap((it) => (it.created && edgeOf(module, it)) || [])),
  );
  const includedEdges = included.edges.filter((edge) => edge.package && !isLeftOut(edge.package, destination));

  const ofPackages = modules.filter((module) => module.package).flatMap(({ edges }) => edges);
  const ofUser = [...includedEdges, ...modules.filter((module) => !module.package).flatMap(({ edges }) => edges)];
  const entering = [...ofUser, ...ofPackages].filter((edge) => isShipped(edge) || includedEdges.includes(edge));
  const roots = [...shipping.named, ...entering.flatMap((edge) => edge.package ?? [])];
  const imported = new Set(ofUser.map((edge) => edge.package?.folder));
  const isWanted = (found: Installed): boolean => imported.has(found.folder) || !isTool(found.name, program.folder);
  return {
    ...{ entry, bundled, live, includedEdges, roots, chunks: draft.chunks, included: included.files },
    ...(await walkPackages({ named: shipping.named, entering, isWanted }, installation, destination)),

    requiredFiles: new Set([...lookedUp, ...created]).intersection(new Set(included.files.values())),
    mentioned: mentionedPackages(own, program.folder),
    fileAt: installation.moduleAt,
    moduleAt: (path) => bundled.get(path) ?? installation.moduleAt(path),
  };
}

/** The bundler knows best where an import leads: it has the plugins and tsconfig.json, and drops what is only a type. */
function draftedModule(path: string, draft: Draft, installation: Installation, { packages }: Shipping): Module {
  const { edges: followed = [], made, remains, isCommonJs } = draft.modules.get(path) ?? {};
  const scanned = remembered((): Facts => (made ? factsOf(made) : realFile(path) ? factsAt(path) : NO_FACTS));
  const facts = (): Facts => scanned(path);
  const module: Module = {
    ...{ path, made, remains, package: packageAt(path), isPure: isDeclaredPure(path), edges: followed },
    get facts() {
      return facts();
    },
    get isEsModule() {
      // Of JavaScript that has neither kind's syntax, only what is strict anyway can lie open in the bundle.
      const { hasModuleSyntax, asksForStrictMode } = facts();
      return (
        !isCommonJs &&
        (hasModuleSyntax || asksForStrictMode || !/\.c?js$/.test(path) || isDeclaredEsModule(path) === true)
      );
    },
    get stars() {
      return facts().imports.flatMap((it) =>
        it.passesOn === "all" ? (edgeOf(module, it) ?? installation.edge(it, path)) : [],
      );
    },
  };
  const workspaces = [...packages.keys()].filter((folder) => !packageAt(folder) && !isInside(folder, path));
  const withWorkspace = (edge: Edge): Edge => {
    const folder = !edge.package && workspaces.find((it) => edge.target && isInside(it, edge.target));
    return folder ? { ...edge, package: { name: readManifest(folder).name ?? "", folder } } : edge;
  };
  // Of a module that it has dropped, such as a package's index, all that counts is what that passes on.
  const passedOn = (): Edge[] =>
    facts().imports.flatMap((it) =>
      it.passesOn && it.kind === "static" ? (draft.answerTo(path, it) ?? installation.edge(it, path)) : [],
    );
  const edges = draft.modules.has(path) ? withUnfollowed(module, installation) : passedOn();
  return Object.assign(module, { edges: edges.map(withWorkspace) });
}

/** The bundler follows no `resolve`, and passes over a missing file in a `try`. A module that is loaded as text is no module. */
function withUnfollowed(module: Module, installation: Installation): Edge[] {
  const { imports } = module.facts;
  const asData = (edge: Edge): boolean =>
    isCode(edge.target ?? "") && imports.some((it) => it.hasAttributes && it.specifier === edge.specifier);
  const unfollowed = remaining(module, imports).flatMap((imported): Edge[] => {
    if (
      imported.kind === "static" ||
      edgeOf(module, imported) ||
      isPartOfRuntime(imported.specifier) ||
      hasStandIn(imported.specifier)
    )
      return [];
    const edge = installation.edge(imported, module.path);
    if (imported.kind.endsWith("resolve")) return edge.target ? [edge] : [];
    return edge.target || (module.package && !isPath(edge.specifier))
      ? []
      : [{ ...edge, package: undefined, absence: "missing" }];
  });
  return [...module.edges.filter((edge) => !asData(edge)), ...unfollowed];
}

/** A production install would not have it. A project that lists everything for development tells us nothing. */
function isTool(name: string, from: string): boolean {
  const { dependencies = {}, devDependencies = {} } = readManifest(scopeOf(from));
  return (
    name in devDependencies && !(name in dependencies) && Object.keys(dependencies).some((it) => it !== "bunstrap")
  );
}

function mentionedPackages(own: readonly Module[], from: string): Installed[] {
  const { dependencies, devDependencies, optionalDependencies } = readManifest(scopeOf(from));
  const declared = Object.keys({ ...dependencies, ...devDependencies, ...optionalDependencies });
  const mentions = own
    .flatMap((module) => remaining(module, module.facts.mentions))
    .filter(({ kind }) => kind === "package");
  return [...new Set(mentions.map(({ text }) => text))].sort().flatMap((name) => {
    const folder = (declared.includes(name) || declared.length === 0) && name !== "bunstrap" && findPackage(name, from);
    return folder ? { name, folder } : [];
  });
}
