// The rule: a package is bundled only when bundling cannot change what it does. Any other is
// shipped as files, with all that it loads, and no package is in both.

import { dirname } from "node:path";
import { UserError } from "../../user-error.js";
import type { ProgramOptions } from "../options.js";
import { type Dependency, type Destination, withDependencies } from "./dependencies.js";
import type { Draft } from "./draft.js";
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

/** Whatever loads one of these is a tracer. */
const REQUIRE_HOOKS = ["require-in-the-middle", "import-in-the-middle", "dd-trace", "@apm-js-collab/tracing-hooks"];

/** What has been found so far. Each draft of the bundle can only add to it. */
export class Shipping {
  /** From a package's folder to why it is shipped, for those that are not just loaded by another. */
  readonly reasons = new Map<string, { readonly name: string; readonly reason: string }>();
  /** All that is shipped. */
  graph: ReadonlyMap<string, readonly Dependency[]> = new Map();
  readonly destination: Destination;
  readonly #options: ProgramOptions;
  readonly #from: string;
  /** What the bundle, or the user, asks for by name, and so must lie at the top. */
  readonly #named = new Map<string, string>();
  /** The folders of the packages that the user's own code imports. */
  readonly #reached = new Set<string>();
  /** Whether some package may load another whose name the user gives it. */
  #loadsByName: boolean;

  constructor(options: ProgramOptions, destination: Omit<Destination, "isWanted">) {
    this.#options = options;
    // No draft looks inside those.
    this.#loadsByName = Boolean(options.external?.length);
    this.#from = options.entry ? dirname(options.entry) : process.cwd();
    const { dependencies = {}, devDependencies = {} } = readManifest(scopeOf(this.#from));
    // A production install would not have it. A project that lists everything for development tells us nothing.
    const isTool = (name: string): boolean =>
      name in devDependencies && !(name in dependencies) && Object.keys(dependencies).some((it) => it !== "bunstrap");
    this.destination = { ...destination, isWanted: ({ name, folder }) => this.#reached.has(folder) || !isTool(name) };
  }

  /** The packages at the top of node_modules. */
  roots(draft?: Draft): Installed[] {
    const imported = draft?.imports.filter(({ folder }) => this.graph.has(folder)) ?? [];
    const roots = new Map([...this.#named, ...imported.map(({ name, folder }) => [name, folder] as const)]);
    return [...roots].sort(([a], [b]) => (a < b ? -1 : 1)).map(([name, folder]) => ({ name, folder }));
  }

  /** Takes in what `--external` names. */
  async begin(): Promise<void> {
    for (const name of this.#options.external?.filter((name) => name !== "*") ?? [])
      this.#name({ name, folder: requirePackage(name, this.#from) }, "--external");
    await this.#close();
  }

  /** Returns whether more must be shipped than `draft` assumed. */
  async learnFrom(draft: Draft): Promise<boolean> {
    const before = this.graph.size;
    const { external = [] } = this.#options;
    for (const { folder, importer } of draft.imports) if (!packageFolder(importer)) this.#reached.add(folder);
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
    await this.#close();
    this.#shipTraced(draft);
    this.#shipRivals(draft);
    await this.#close();
    return this.graph.size > before;
  }

  /** An early draft also looked into what only a shipped package leads to. Of that, this keeps what is really loaded. */
  async settle(draft: Draft): Promise<void> {
    this.graph = await withDependencies(
      this.roots(draft).map(({ folder }) => folder),
      this.destination,
    );
    for (const folder of this.reasons.keys()) if (!this.graph.has(folder)) this.reasons.delete(folder);
  }

  /** Whether an import of this package is left to run time. */
  isShipped({ name, folder }: Installed): boolean {
    return this.graph.has(folder) && !this.#options.bundle?.includes(name);
  }

  #ship({ name, folder }: Installed, reason: string): void {
    if (!this.reasons.has(folder) && !this.#options.bundle?.includes(name)) this.reasons.set(folder, { name, reason });
  }

  #name(found: Installed, reason: string): void {
    this.#ship(found, reason);
    if (this.reasons.has(found.folder)) this.#named.set(found.name, found.folder);
  }

  async #close(): Promise<void> {
    this.graph = await withDependencies(this.reasons.keys(), this.destination);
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
      if (folder) this.#name({ name, folder }, "may be loaded by name");
    }
  }

  /** A tracer patches packages as `require` loads them. So it, they, and what imports them must be files. */
  #shipTraced({ imports }: Draft): void {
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

  /** The bundle can reach one version of a shipped package. A package that needs another goes with it. */
  #shipRivals({ imports }: Draft): void {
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
          `Your code imports two versions of ${name}, which is shipped as files. Install one version for all of it`,
        );
      this.#ship({ name: packageName(user) ?? "", folder: user }, `needs another version of ${name}`);
    }
  }
}
