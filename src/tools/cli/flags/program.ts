// The flags that say what code to run. Every command that builds takes them.

import { existsSync, realpathSync, statSync } from "node:fs";
import { join, resolve } from "node:path";
import { type Command, Option } from "commander";
import { checkBunVersion } from "../../build/bun-release.js";
import { type BuildOptions, PACKAGINGS, type ProgramOptions, TARGETS, TRANSPORTS } from "../../build/options.js";
import type { Settings } from "../../project/settings.js";
import { UserError } from "../../user-error.js";

const USUAL_ENTRIES = ["src/index", "index"].flatMap((name) =>
  ["ts", "tsx", "mts", "js", "mjs", "cjs"].map((type) => `${name}.${type}`),
);

const append = (value: string, earlier: string[] = []): string[] => [...earlier, value];

export function addProgramFlags(command: Command): Command {
  return command
    .argument("[entry]", "the module that exports the handler (default: src/index.ts or index.ts)")
    .option("--handler <name>", "the export to serve (default: handler, else the default export)")
    .addOption(new Option("--transport <name>", "how to reach the Runtime API (default: fetch)").choices(TRANSPORTS))
    .option("--server", "the entry starts an HTTP server, in place of exporting a handler")
    .option("--stream", "stream a fetch handler's responses")
    .option("--no-stream", "buffer them")
    .option("--include <path>", "ship a file, folder or glob beside the code (repeatable)", append)
    .option("--external <package>", "ship a package as files, or '*' for all (repeatable)", append)
    .option("--bundle <package>", "bundle a package that the build would ship as files (repeatable)", append)
    .option("--bun <version>", `the Bun that compiles and runs the function (default: ${Bun.version})`);
}

export function addBuildFlags(command: Command): Command {
  return addProgramFlags(command)
    .addOption(new Option("--target <name>", "what will run it (default: bun-linux-x64)").choices(TARGETS))
    .addOption(
      new Option("--package <kind>", "one zip, a small zip on a layer, or a container image (default: single)").choices(
        PACKAGINGS,
      ),
    )
    .option(
      "--base <image>",
      "the image to build on: a registry reference, or oci:FOLDER (default: AWS's provided:al2023)",
    )
    .option("--outdir <folder>", "where the files go (default: dist)")
    .option("--layer", "the runtime as a layer, with no function in it")
    .addOption(new Option("--pack").hideHelp())
    .option("--no-pack", "leave the executable's pages where Bun put them");
}

export function programOptions(settings: Settings): ProgramOptions & { readonly entry: string } {
  return { ...codeSettings(settings), entry: findEntry(settings.entry) };
}

export function buildOptions(settings: Settings, givenEntry: string | undefined): BuildOptions {
  const { layer, target = "bun-linux-x64", outdir = "dist", zip = true, pack = true } = settings;
  if (layer && givenEntry) throw new UserError("The layer holds no function. Leave out the entry, or --layer");
  if (layer && target === "node")
    throw new UserError("The layer is a Bun runtime. Use --target=bun-linux-x64 or bun-linux-arm64");
  if (layer) return { ...codeSettings(settings), entry: undefined, target, outdir: resolve(outdir), zip, pack };
  const { package: packaging = "single", base } = settings;
  if (settings.server && target === "node")
    throw new UserError("--server needs bunstrap's own runtime. Use a Bun --target");
  if (packaging !== "single" && target === "node")
    throw new UserError(
      `--package=${packaging} holds Bun, and --target=node runs on AWS's Node.js. Use --package=single`,
    );
  return { ...programOptions(settings), target, outdir: resolve(outdir), zip, pack, package: packaging, base };
}

function codeSettings({
  handler,
  transport,
  stream,
  include,
  external,
  bundle,
  bun,
  server,
}: Settings): Omit<ProgramOptions, "entry"> {
  const both = bundle?.find((name) => external?.includes(name));
  if (both) throw new UserError(`${both} is named by both --bundle and --external. Keep one`);
  if (bun) checkBunVersion(bun);
  return { handler, transport, stream, include, external, bundle, bun, server };
}

function findEntry(given: string | undefined): string {
  const path = given ?? ".";
  if (!existsSync(path))
    throw new UserError(`The entry ${path} does not exist. Paths are relative to ${process.cwd()}`);
  if (path.endsWith(".json"))
    throw new UserError(`The entry must be code, and ${path} is not. For an event, use --file`);
  const entry = statSync(path).isDirectory() ? USUAL_ENTRIES.map((name) => join(path, name)).find(existsSync) : path;
  if (!entry)
    throw new UserError(
      `Found no src/index.ts or index.ts in ${resolve(path)}. Name the entry file, or start with: bunstrap new my-function`,
    );
  return realpathSync(entry);
}
