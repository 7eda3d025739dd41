// Makes the function ready to run on this machine: as bunstrap builds it, and in each way that Node can run it.

import { basename, join, relative } from "node:path";
import { commandFor } from "../build/artifacts/local-command.js";
import { build } from "../build/build.js";
import { localBundle } from "../build/compiler/local-bundle.js";
import { type BuildOptions, HOST_TARGET, type Progress, usesSharedBun } from "../build/options.js";
import { UserError } from "../user-error.js";
import { downloadOf, type Range } from "./download.js";

export interface Program {
  readonly ran: string;
  readonly command: readonly string[];
  readonly cwd: string;
  readonly download?: Range;
}

/** Made only if it is needed, as it takes a build. */
export type Candidate = () => Promise<Program>;

export interface NodePrograms {
  readonly title: string;
  /** Each loads the packages as they are installed. The first that starts gives the right replies. */
  readonly references: readonly Candidate[];
  /** Quicker than those where they work, the quickest first. */
  readonly bundles: readonly Candidate[];
}

const QUIET: Progress = { step() {}, warn() {} };

export async function ourProgram(
  options: BuildOptions,
  folder: string,
  progress: Progress,
  kept: DisposableStack,
): Promise<Program> {
  const bun = `Bun ${options.bun ?? Bun.version}`;
  if (process.platform !== "linux") {
    const { command, cwd } = kept.use(await localBundle(options, progress));
    return {
      command,
      cwd,
      ran: `the bundle on ${bun}, without bytecode. The real build needs Linux, and starts sooner`,
    };
  }
  // shared, runtime and image run the same code file, so shared stands for all three.
  const packaging = usesSharedBun(options) ? "shared" : "single";
  const outdir = join(folder, options.native ? "native" : "bunstrap");
  const built = await build(
    { ...options, package: packaging, target: HOST_TARGET, outdir, zip: options.package !== "image" },
    progress,
  );
  const what = packaging === "single" ? `the executable, with ${bun}` : `the code file, on the shared ${bun}`;
  return {
    command: await commandFor(built.codePath, progress),
    cwd: outdir,
    ran: `${what}, as built for ${HOST_TARGET} with --package=${options.package}`,
    download: downloadOf(built, options.package),
  };
}

export async function nodePrograms(
  node: string | undefined,
  options: BuildOptions,
  folder: string,
): Promise<NodePrograms> {
  const { path, version } = await findNode(node);
  const client = join(folder, "client.mjs");
  await Bun.build({
    entrypoints: [join(import.meta.dir, "node-client.ts")],
    target: "node",
    outdir: folder,
    naming: "client.mjs",
    minify: true,
  });
  const { entry = "", handler = "", define = {}, loader = {}, plugin = [] } = options;

  const built =
    (name: string, ran: string, more: Partial<BuildOptions>): Candidate =>
    async () => {
      const outdir = join(folder, name);
      const forNode = { ...options, ...more, package: "single", target: "node", outdir } as const;
      // What is too large for a zip can still be compared here.
      const made = await build({ ...forNode, zip: true }, QUIET).catch(() => build({ ...forNode, zip: false }, QUIET));
      return { ran, command: [path, client, made.codePath, "handler"], cwd: outdir, download: downloadOf(made) };
    };
  const asItIs: Candidate = async () => ({
    ran: `${relative(".", entry)}, with no build`,
    command: [path, client, entry, handler, basename(entry).split(".")[0] ?? ""],
    cwd: ".",
  });
  const needsNoBuild = /\.[cm]?js$/.test(entry) && Object.keys({ ...define, ...loader, ...plugin }).length === 0;
  return {
    title: `Node ${version}`,
    references: [
      ...(needsNoBuild ? [asItIs] : []),
      built("installed", "a bundle of your own code, which loads its packages from node_modules", {
        external: ["*"],
        bundle: [],
      }),
    ],
    bundles: [
      built("whole", "one bundle", { bundle: ["*"], external: [] }),
      built("partial", "a bundle, with the packages that cannot be bundled beside it", {}),
    ],
  };
}

async function findNode(given = "node"): Promise<{ path: string; version: string }> {
  const path = Bun.which(given);
  // Where there is no Node, `bun run` puts Bun on the PATH under that name.
  const code = "process.versions.bun ? '' : process.versions.node";
  const version = path ? (await Bun.$`${path} -p ${code}`.nothrow().quiet().text()).trim() : "";
  if (path && Number.parseInt(version, 10) >= 20) return { path, version };
  const problem = version ? `${given} is Node ${version}` : `Found no Node.js at "${given}"`;
  throw new UserError(`${problem}. compare needs Node 20 or later: install it, or name one with --node`);
}
