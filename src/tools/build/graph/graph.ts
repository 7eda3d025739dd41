// The model of a program: its modules, with their facts, joined by their imports.

import type { Dependency, Installed, Root } from "../packages/installed.js";
import type { Request } from "../packages/resolution.js";
import type { Facts, Source } from "../scan/facts.js";
import type { Sign } from "../scan/signs.js";
import type { Site } from "../scan/syntax.js";

export interface Edge extends Request {
  /** The file that it leads to. A part of Node has none. */
  readonly target?: string | undefined;
  /** The package that it enters, if that is not the importer's own. */
  readonly package?: Installed | undefined;
  /** Why there is no file, where the build has looked for one. */
  readonly absence?: "missing" | "in a layer";
}

export interface Module {
  readonly path: string;
  /** Undefined for the user's own, those of a workspace included. */
  readonly package: Installed | undefined;
  readonly facts: Facts;
  readonly isEsModule: boolean;
  /** Whether its package.json says that loading it has no effects, so that the bundler may drop it. */
  readonly isPure: boolean;
  /** In the order of the text. */
  readonly edges: readonly Edge[];
  /** Those by which it passes on all of another module. */
  readonly stars: readonly Edge[];
  /** What a plugin has made of it. */
  readonly made?: Source | undefined;
  /** Undefined if tree shaking left nothing. */
  readonly remains?: Remains | undefined;
}

/** What a draft has left of a module. */
export interface Remains {
  readonly code: string;
  /** The lines of its source that are in that code. */
  readonly lines: ReadonlySet<number>;
  readonly chunk: string;
  /** Its rank among the modules of that chunk. */
  readonly position: number;
}

/** A trial bundle, which shows where the bundler's imports lead and what tree shaking leaves. */
export interface Draft {
  /** The modules of the user and of packages that the bundler has kept. */
  readonly modules: ReadonlyMap<string, Pick<Module, "edges" | "made" | "remains"> & { readonly isCommonJs: boolean }>;
  /** Where our plugins led an import. It also knows of modules that the bundler has dropped without a trace. */
  answerTo(importer: string, request: Request): Edge | undefined;
  /** The chunks that run, in order, when the bundle is entered at a module: by a call, or from a compiled module. */
  readonly chunks: Readonly<Record<"called" | "linked", ReadonlyMap<string, readonly string[]>>>;
  /** The extensions of the files that it copied out. */
  readonly assetTypes: ReadonlySet<string>;
}

export const NO_DRAFT: Draft = {
  modules: new Map(),
  answerTo: () => undefined,
  chunks: { called: new Map(), linked: new Map() },
  assetTypes: new Set(),
};

export interface Graph extends Pick<Draft, "chunks"> {
  readonly entry: string | undefined;
  /** What the entry leads to, up to where it enters a shipped package or file. */
  readonly bundled: ReadonlyMap<string, Module>;
  /** Those of them that may run. Only these are scanned as a rule. */
  readonly live: readonly Module[];
  /** The user's files that ship, by their paths in the task root. */
  readonly included: ReadonlyMap<string, string>;
  /** Those of them that `require` loads as files. */
  readonly requiredFiles: ReadonlySet<string>;
  /** The ways into packages from the included files. */
  readonly includedEdges: readonly Edge[];
  /** The shipped packages that must lie at the top of a node_modules, the most deserving first. */
  readonly roots: readonly Root[];
  /** From the folder of each shipped package to the packages that it may load. */
  readonly packages: ReadonlyMap<string, readonly Dependency[]>;
  /** From each file that may be loaded in them to the folder of its package. */
  readonly shipped: ReadonlyMap<string, string>;
  /** The project's packages that its own code names in a string. */
  readonly mentioned: readonly Installed[];
  /** A module as it is when it is loaded from its file. */
  fileAt(path: string): Module;
  /** The bundled module, or else that. */
  moduleAt(path: string): Module;
}

export function edgeOf({ edges }: Module, { specifier, kind }: Request): Edge | undefined {
  return edges.find((edge) => edge.specifier === specifier && edge.kind === kind);
}

/** Those of a bundled module's sites that tree shaking has left. */
export function remaining<T extends Pick<Site, "lines">>({ remains }: Module, sites: readonly T[]): T[] {
  return sites.filter(({ lines: [first, last] }) => {
    for (let line = first; line <= last; line++) if (remains?.lines.has(line)) return true;
    return false;
  });
}

export function liveSigns(module: Module): Sign[] {
  return remaining(module, module.facts.signs);
}

/** `starts`, and all that `next` leads to from them. */
export function reachable<T>(starts: Iterable<T>, next: (from: T) => Iterable<T>): Set<T> {
  const all = new Set(starts);
  // A Set's iterator visits what is added on the way.
  for (const item of all) for (const other of next(item)) all.add(other);
  return all;
}

export function targetsOf(edges: readonly Edge[]): string[] {
  return edges.flatMap(({ target }) => target ?? []);
}

/**
 * Whether a call loads a module in a way that the bundler gets wrong, so that it must go through a door, as a compiled module would.
 * It wraps an ES module that is required, or that CommonJS loads, and mixes up its imports. And it breaks a module that loads itself.
 */
export function needsDoor(importer: Module, { kind, target }: Edge, { bundled }: Graph): boolean {
  const loaded = (kind === "lazy" || kind === "require") && bundled.get(target ?? "");
  return Boolean(
    loaded &&
      (loaded.isEsModule
        ? kind === "require" || !importer.isEsModule || loaded === importer
        : kind === "lazy" && loaded === importer),
  );
}
