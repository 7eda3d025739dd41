import { dirname, join, relative } from "node:path";
import { Command, Option } from "commander";
import { type Built, build } from "../../build/build.js";
import type { BuildOptions } from "../../build/options.js";
import { ARCHIVES } from "../../build/package/archives.js";
import { DIRECT_UPLOAD_LIMIT, UNZIPPED_LIMIT } from "../../build/package/zip.js";
import { sampleEventFlags } from "../../project/events.js";
import { type Settings, withSettings } from "../../project/settings.js";
import { addBuildFlags, buildOptions } from "../flags/program.js";
import { print, progress, quote, size } from "../terminal.js";

export function buildCommand(): Command {
  return addBuildFlags(new Command("build").description("Compile a function into dist/bootstrap and dist/function.zip"))
    .addOption(new Option("--zip").hideHelp())
    .option("--no-zip", "write no zip")
    .addHelpText("after", "\nExample:\n  bunstrap build src/index.ts --target=bun-linux-arm64")
    .action(async (entry: string | undefined, flags: Settings) => {
      const options = buildOptions(withSettings(flags, entry), entry);
      printSizes(await build(options, progress));
      printNextSteps(options, entry, flags);
    });
}

function printSizes({ codePath, archives, image, unzippedBytes }: Built): void {
  const row = (path: string, bytes: number, remark: string): void =>
    print(`${relative(".", path).padEnd(20)} ${size(bytes).padStart(9)}  ${remark}`.trimEnd());
  row(codePath, unzippedBytes, image ? "" : `of ${size(UNZIPPED_LIMIT)} unzipped`);
  for (const name of ARCHIVES) {
    const bytes = archives[name]?.length;
    if (bytes) row(join(dirname(codePath), name), bytes, image?.manifest.digest ?? uploadRemark(bytes));
  }
}

function uploadRemark(bytes: number): string {
  const limit = `${size(DIRECT_UPLOAD_LIMIT)} for a direct upload`;
  return bytes <= DIRECT_UPLOAD_LIMIT ? `of ${limit}` : `over the ${limit}, so deploy will go through S3`;
}

function printNextSteps(options: BuildOptions, entry: string | undefined, flags: Settings): void {
  const words = (keys: readonly (keyof Settings)[]): string[] =>
    keys.flatMap((key) =>
      [flags[key] ?? []]
        .flat()
        .map((value) => (typeof value === "boolean" ? `--${value ? "" : "no-"}${key}` : `--${key}=${value}`)),
    );
  const command = (name: string, ...rest: string[]): string =>
    [
      "bun run bunstrap",
      ...[
        name,
        ...(entry ? [entry] : []),
        ...words(["handler", "transport", "stream", "server", "include", "external", "bundle", "bun"]),
        ...rest,
      ].map(quote),
    ].join(" ");
  print("");
  if (options.entry) print(`Try it:     ${command("invoke", ...sampleEventFlags())}`);
  print(`Deploy it:  ${command("deploy", ...words(["target", "layer", "pack", "package", "base"]))}`);
}
