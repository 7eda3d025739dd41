import { basename, dirname, join, relative } from "node:path";
import { Command } from "commander";
import { ARCHIVES } from "../../build/artifacts/archives.js";
import { DIRECT_UPLOAD_LIMIT, UNZIPPED_LIMIT } from "../../build/artifacts/zip.js";
import { type Built, build } from "../../build/build.js";
import { inOrderOfWork } from "../../build/reuse/sharing.js";
import { buildOptions } from "../../project/build-options.js";
import { sampleEventFlags } from "../../project/events.js";
import { chooseFunctions, type ProjectFlags, type ProjectFunction } from "../../project/functions.js";
import { keysOf, PROGRAM, SETTINGS } from "../../project/setting-table.js";
import { toFunctionName } from "../../project/settings.js";
import { UserError } from "../../user-error.js";
import { addBuildFlags, addSettings } from "../flags.js";
import { commandLine, functionFlag, repeatFlags } from "../hints.js";
import { projectSharing, sayTotal } from "../many-builds.js";
import { listKeys, progressOf, sideBySide } from "../side-by-side.js";
import { print, size } from "../terminal.js";

export function buildCommand(): Command {
  const command = new Command("build").description("Compile each function into dist, ready for any tool to deploy");
  return addSettings(addBuildFlags(command), { zip: SETTINGS.zip })
    .addHelpText("after", "\nExample:\n  bunstrap build src/index.ts --target=bun-linux-arm64")
    .action(async (entry: string | undefined, flags: ProjectFlags) => {
      const functions = chooseFunctions(flags, entry);
      const sharingOf = projectSharing(flags, entry, "stamp");
      const { done, problems } = await sideBySide(
        functions,
        async (it) => build({ ...buildOptions(it.settings, entry), sharing: sharingOf(it) }, progressOf(it)),
        { order: inOrderOfWork(functions, sharingOf), verb: "Built" },
      );
      for (const [, built] of done) printSizes(built);
      sayTotal(done.map(([, built]) => built));
      const others = functions.length > 1 ? [`Built: ${listKeys(done.map(([it]) => it))}`] : [];
      if (problems.length > 0) throw new UserError([...problems, ...others].join("\n"));
      // A folder of code at a place of its own is for another tool to deploy.
      if (flags.zip === false && flags.outdir) return;
      printNextSteps(
        functions[0] as ProjectFunction,
        entry,
        flags,
        done.every(([, { fitsZip }]) => fitsZip !== false),
      );
    });
}

function printSizes({ codePath, archives, image, unzippedBytes }: Built): void {
  const row = (path: string, bytes: number, remark: string): void =>
    print(`${relative(".", path).padEnd(24)} ${size(bytes).padStart(9)}  ${remark}`.trimEnd());
  row(codePath, unzippedBytes, image ? "" : `of ${size(UNZIPPED_LIMIT)} unzipped`);
  for (const name of ARCHIVES) {
    const bytes = archives[name]?.length;
    if (!bytes) continue;
    row(
      join(dirname(codePath), name),
      bytes,
      name.endsWith(".zip") ? uploadRemark(bytes) : (image?.manifest.digest ?? ""),
    );
  }
}

function uploadRemark(bytes: number): string {
  const limit = `${size(DIRECT_UPLOAD_LIMIT)} for a direct upload`;
  return bytes <= DIRECT_UPLOAD_LIMIT ? `of ${limit}` : `over the ${limit}, so deploy will go through S3`;
}

function printNextSteps(
  first: ProjectFunction,
  entry: string | undefined,
  flags: ProjectFlags,
  isDeployable: boolean,
): void {
  const code = [...(entry ? [entry] : []), ...repeatFlags(flags, ["stage", ...keysOf(PROGRAM)])];
  // Under the project's own name, this entry would replace the project's function.
  const ownName = first.displacedEntry
    ? [`--name=${toFunctionName(`${first.name}-${basename(entry ?? "").split(".")[0]}`)}`]
    : [];
  const noUrl = first.displacedEntry && first.settings.url ? ["--no-url"] : [];
  const packaging = repeatFlags(flags, ["function", "target", "layer", "pack", "package", "base"]);
  print("");
  if (!first.settings.layer)
    print(`Try it:     ${commandLine("invoke", ...functionFlag(first), ...code, ...sampleEventFlags(first))}`);
  if (isDeployable) print(`Deploy it:  ${commandLine("deploy", ...code, ...packaging, ...ownName, ...noUrl)}`);
}
