// The rule: a package is bundled only when bundling cannot change what it does. Any other is
// shipped in node_modules, with all that it loads, and no package is in both.

import { dirname } from "node:path";
import { isFromLayer } from "../../../runtime/layer-names.js";
import { UserError } from "../../user-error.js";
import type { ProgramOptions } from "../options.js";
import type { Draft, PackageImport } from "./draft.js";
import { hazardsIn, isHarmless, looksForAddon } from "./hazards.js";
import {
  findPackage,
  type Installed,
  mentionsIn,
  mentionsOf,
  packageFolder,
  packageName,
  readManifest,
  requirePackage,
  scopeOf,
} from "./installed.js";
import { placeAtTop, type Root } from "./place.js";
import { suits } from "./platforms.js";
import { type Destination, entriesOfPackage, type Graph, walkPackages } from "./walk-packages.js";

/** Whatever loads one of these is a tracer. */
const REQUIRE_HOOKS = ["require-in-the-middle", "import-in-the-middle", "dd-trace", "@apm-js-collab/tracing-hooks"];

/** What has been found so far. Each draft of the bundle can only add to it. */
export class Shipping {
  /** From a package's folder to why it is shipped, for those that are not just loaded by another. */
  readonly reasons = new Map<string, { readonly name: string; readonly reason: string }>();
  /** All that is shipped. */
  graph: Graph = new Map();
  reached: ReadonlySet<string> = new Set();
  readonly destination: Destination;
  readonly #options: ProgramOptions;
  readonly #from: string;
  /** What the bundle, or the user, asks for by name, and so must lie at the top. */
  readonly #named = new Map<string, string>();
  /** The packages of a framework's output stay in it, as they may import its files by a relative path. */
  readonly #homes = new Map<string, string | undefined>();
  /** The folders of the packages that the user's own code imports. */
  readonly #importedByUser = new Set<string>();
  /** Whether some package may load another whose name the user gives it. */
  #loadsByName: boolean;
  /** The imports of packages by included files, and by the latest draft. */
  #ofIncluded: readonly PackageImport[] = [];
  #ofDraft: readonly PackageImport[] = [];

  constructor(options: ProgramOptions, destination: Pick<Destination, "architecture" | "progress">) {
    this.#options = options;
    // The bundler never reads an --external package, so assume that it loads others by name.
    this.#loadsByName = Boolean(options.external?.length);
    this.#from = options.entry ? dirname(options.entry) : process.cwd();
    const { dependencies = {}, devDependencies = {} } = readManifest(scopeOf(this.#from));
    // A production install would not have it. A project that lists everything for development tells us nothing.
    const isTool = (name: string): boolean =>
      name in devDependencies && !(name in dependencies) && Object.keys(dependencies).some((it) => it !== "bunstrap");
    this.destination = {
      ...destination,
      fromLayer: options.fromLayer ?? [],
      isWanted: ({ name, folder }) => this.#importedByUser.has(folder) || !isTool(name),
    };
  }

  /** The packages at the top of node_modules. */
  get roots(): Root[] {
    const roots = new Map([...this.#named, ...this.#imports.map(({ name, folder }) => [name, folder] as const)]);
    return [...roots]
      .sort(([a], [b]) => (a < b ? -1 : 1))
      .map(([name, folder]) => ({ name, folder, home: this.#homes.get(folder) }));
  }

  /** The paths in the task root at which the function may enter its shipped packages. */
  get entries(): string[] {
    const placed = (root: Root): string[] => this.#entriesOf(root.folder).map((file) => placeAtTop(root, file));
    return [...new Set(this.roots.flatMap(placed))];
  }

  get #imports(): PackageImport[] {
    return [...this.#ofIncluded, ...this.#ofDraft].filter(({ folder }) => this.graph.has(folder));
  }

  /** Takes in what `--external` names, the packages that included files import, and those of a framework's output. */
  async begin(ofIncluded: readonly PackageImport[], ofOutput: readonly Root[] = []): Promise<void> {
    const { architecture, fromLayer } = this.destination;
    for (const { folder, home } of ofOutput) this.#homes.set(folder, home);
    const isLeftOut = (found: Installed): boolean =>
      architecture !== undefined && (isFromLayer(found.name, fromLayer) || !suits(found, architecture));
    for (const found of ofOutput.filter((it) => !isLeftOut(it)))
      this.#shipAtTop(found, "is part of the framework's output");
    for (const name of this.#options.external?.filter((name) => name !== "*") ?? [])
      this.#shipAtTop({ name, folder: requirePackage(name, this.#from) }, "--external");
    this.#ofIncluded = ofIncluded.filter((it) => !isLeftOut(it));
    for (const found of this.#ofIncluded) {
      this.#importedByUser.add(found.folder);
      this.#ship(found, "is imported by an included file");
    }
    await this.#addDependencies();
  }

  /** Returns whether more must be shipped than `draft` assumed. */
  async learnFrom(draft: Draft): Promise<boolean> {
    const before = this.graph.size;
    const { external = [] } = this.#options;
    this.#ofDraft = draft.imports;
    for (const { folder, importer } of draft.imports) if (!packageFolder(importer)) this.#importedByUser.add(folder);
    for (const [path, code] of draft.modules) {
      const [folder, name] = [packageFolder(path), packageName(path)];
      if (!folder || !name) continue;
      const hazards = hazardsIn(code);
      const embedsAddon = draft.inputs.some((input) => input.endsWith(".node") && packageFolder(input) === folder);
      const reason = looksForAddon(folder, embedsAddon)
        ? "has native code"
        : hazards.find((hazard) => !isHarmless(path, hazard));
      this.#loadsByName ||= hazards.includes("computes its imports") && reason !== "has native code";
      if (reason) this.#ship({ name, folder }, reason);
    }
    for (const path of draft.unbundlable)
      this.#ship({ name: packageName(path) ?? "", folder: packageFolder(path) ?? "" }, "cannot be bundled");
    for (const found of draft.imports) {
      if (found.isResolvedOnly) this.#ship(found, "is looked up by path");
      else if (external.includes("*") && packageFolder(found.folder) && found.name !== "bunstrap")
        this.#ship(found, "--external");
    }
    if (this.#loadsByName) this.#shipNamedInText(draft);
    await this.#addDependencies();
    this.#shipInstrumented(draft);
    this.#shipUsersOfOtherVersions(draft);
    await this.#addDependencies();
    return this.graph.size > before;
  }

  /** An early draft also looked into what only a shipped package leads to. This drops what the last one does not need. */
  async settle(): Promise<void> {
    await this.#addDependencies(this.roots.map(({ folder }) => folder));
    for (const folder of this.reasons.keys()) if (!this.graph.has(folder)) this.reasons.delete(folder);
  }

  /** Whether an import of this package is left to run time. */
  isShipped({ name, folder }: Installed): boolean {
    return this.graph.has(folder) && !this.#mustBundle(name);
  }

  #ship({ name, folder }: Installed, reason: string): void {
    if (!this.reasons.has(folder) && !this.#mustBundle(name)) this.reasons.set(folder, { name, reason });
  }

  #shipAtTop(found: Installed, reason: string): void {
    this.#ship(found, reason);
    if (this.reasons.has(found.folder)) this.#named.set(found.name, found.folder);
  }

  async #addDependencies(packages: Iterable<string> = this.reasons.keys()): Promise<void> {
    const whole = new Set(
      [...this.#named].filter(([name]) => this.#options.external?.includes(name)).map(([, at]) => at),
    );
    const traced = await walkPackages(
      { packages, whole, entriesOf: (folder) => this.#entriesOf(folder) },
      this.destination,
    );
    [this.graph, this.reached] = [traced.graph, traced.reached];
  }

  #entriesOf(folder: string): string[] {
    const imported = [...this.#ofIncluded, ...this.#ofDraft].filter((it) => it.folder === folder);
    const named = [...this.#named].filter(([, at]) => at === folder);
    // The bundler reports imports in no fixed order.
    return [
      ...imported.flatMap(({ file }) => file ?? []).sort(),
      ...named.flatMap(([name]) => entriesOfPackage({ name, folder })),
    ];
  }

  /** A driver, a transport or a view engine is often given by name, as in `client: "pg"`. */
  #shipNamedInText({ modules }: Draft): void {
    const own = [...modules].filter(([path]) => !packageFolder(path));
    const { dependencies, devDependencies, optionalDependencies } = readManifest(scopeOf(this.#from));
    const declared = { ...dependencies, ...devDependencies, ...optionalDependencies };
    const { quoted, imported } = mentionsIn(own.map(([, code]) => code.replaceAll("__require(", "require(")));
    for (const name of [...quoted.difference(imported)].sort()) {
      const isCandidate = name in declared || Object.keys(declared).length === 0;
      const folder = isCandidate && name !== "bunstrap" && findPackage(name, this.#from);
      if (folder) this.#shipAtTop({ name, folder }, "may be loaded by name");
    }
  }

  /** A tracer patches packages as `require` loads them. So it, they, and what imports them must be files. */
  #shipInstrumented({ imports }: Draft): void {
    const edges = [
      ...imports.flatMap((it) =>
        packageFolder(it.importer) ? [{ ...it, user: packageFolder(it.importer) as string }] : [],
      ),
      ...[...this.graph].flatMap(([user, loaded]) => loaded.map((it) => ({ ...it, user }))),
    ];
    const withUsers = (folders: Iterable<string>): Set<string> => {
      const all = new Set(folders);
      for (const folder of all) for (const edge of edges) if (edge.folder === folder) all.add(edge.user);
      return all;
    };
    const hooks = [...imports, ...edges].filter(({ name }) => REQUIRE_HOOKS.includes(name));
    const tracers = withUsers(hooks.map(({ folder }) => folder));
    const patched = new Set([...tracers].flatMap((folder) => [...mentionsOf(folder).quoted]));
    const traced = withUsers(
      [...imports, ...edges].filter(({ name }) => patched.has(name)).map(({ folder }) => folder),
    );
    for (const found of imports.filter(({ folder }) => packageFolder(folder) && !this.graph.has(folder))) {
      if (tracers.has(found.folder)) this.#ship(found, "is a tracer");
      else if (traced.has(found.folder)) this.#ship(found, "is traced");
    }
  }

  #mustBundle(name: string): boolean {
    return this.#options.bundle?.some((given) => given === name || given === "*") ?? false;
  }

  /** The bundle can reach one version of a shipped package. A package that needs another goes with it. */
  #shipUsersOfOtherVersions({ imports }: Draft): void {
    const shipped = imports.filter((it) => this.isShipped(it) && !this.graph.has(packageFolder(it.importer) ?? ""));
    const ownFirst = shipped.toSorted(
      (a, b) =>
        Number(Boolean(packageFolder(a.importer))) - Number(Boolean(packageFolder(b.importer))) ||
        (a.importer < b.importer ? -1 : 1),
    );
    const top = new Map(this.#named);
    for (const { name, folder, importer } of ownFirst) {
      if (!top.has(name)) top.set(name, folder);
      if (top.get(name) === folder) continue;
      const user = packageFolder(importer);
      if (!user)
        throw new UserError(
          `Your code imports two versions of ${name}, which cannot be bundled. Install one version for all of it`,
        );
      this.#ship({ name: packageName(user) ?? "", folder: user }, `needs another version of ${name}`);
    }
  }
}
