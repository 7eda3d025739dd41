// For the CDK construct and the Serverless plugin, which run on Node. It is not in the help.

import { readdirSync } from "node:fs";
import { Command } from "commander";
import { HANDLER_PREFIX } from "../../../runtime/code-file.js";
import { writeOutput } from "../../build/artifacts/output.js";
import { layerZip } from "../../build/artifacts/shared-bun.js";
import { assemble, compileFor } from "../../build/build.js";
import { type BuildOptions, isLayer } from "../../build/options.js";
import { canChooseHandler, inOrderOfWork, sharingAmong } from "../../build/reuse/sharing.js";
import { keep, kept } from "../../cache.js";
import { buildOptions } from "../../project/build-options.js";
import { chooseOne } from "../../project/functions.js";
import { checkSettings } from "../../project/settings.js";
import { UserError } from "../../user-error.js";
import type { Answer, Job, Order, Result } from "../jobs.cjs";
import { labelled, progressOf, sideBySide } from "../side-by-side.js";
import { asText, progress } from "../terminal.js";

interface Work extends Pick<Job, "to"> {
  readonly key: string | undefined;
  readonly options: BuildOptions;
}

export function buildAllCommand(): Command {
  return new Command("build-all").argument("<file>").action(async (file: string) => {
    const order: Order = await Bun.file(file).json();
    process.chdir(order.cwd);
    const answer = await buildAll(order).catch((error: unknown): Answer => {
      if (!(error instanceof UserError)) throw error;
      process.exitCode = 1;
      return { problem: asText(error.message) };
    });
    await Bun.write(file, JSON.stringify(answer));
  });
}

async function buildAll({ jobs, app }: Order): Promise<Answer> {
  const alone = jobs.map(workOf);
  if (app) await compileAhead(app, alone);
  const sharingOf = sharingAmong(
    alone.map(({ options }) => options),
    "setting",
  );
  const works = alone.map((it) => ({ ...it, options: { ...it.options, sharing: sharingOf(it.options) } }));
  const order = inOrderOfWork(works, ({ options }) => options.sharing);
  const { done, problems } = await sideBySide(works, make, { order, verb: "Built" });
  if (problems.length > 0) throw new UserError(problems.join("\n"));

  const results: Result[] = [];
  for (const [index, [{ to }, { zip, ...result }]] of done.entries()) {
    const owner = done.findIndex(([, other]) => other.zip === zip);
    if ("zip" in to && zip && owner === index) await Bun.write(to.zip, zip);
    results.push({ ...result, owner });
  }
  return { results };
}

function workOf({ key, entry, to, added, followsSetting, settings: given }: Job): Work {
  try {
    const outdir = "folder" in to ? to.folder : to.zip;
    const flags = { ...checkSettings(given), outdir, zip: "zip" in to };
    // The layer has nothing of the project's settings.
    const settings = entry ? { ...chooseOne(flags, entry).settings, layer: false } : { ...flags, layer: true };
    const more = added && readdirSync(added).length > 0 ? { include: [...(settings.include ?? []), `${added}=.`] } : {};
    const options = { ...buildOptions({ ...settings, ...more }, entry), skipsRuntimeImage: true, isElsewhere: true };
    const follows = followsSetting && canChooseHandler(options, "setting");
    return { key, to, options: follows ? { ...options, handlerSource: "setting" } : options };
  } catch (error) {
    throw error instanceof UserError ? new UserError(labelled({ key }, error.message)) : error;
  }
}

async function make(it: Work): Promise<Omit<Result, "owner"> & { readonly zip: Uint8Array | undefined }> {
  const { options, to } = it;
  // Also for a function that is built alone, and so ignores it: the setting then stays when another joins or leaves.
  const handler = canChooseHandler(options, "setting") ? HANDLER_PREFIX + options.handler : "bootstrap";
  if (isLayer(options))
    return { handler, exports: [], hasAddons: false, bytesWithBun: 0, zip: await layerZip(options, progressOf(it)) };
  const [{ archives, exports, hasAddons, bytesWithBun }, output] = await assemble(options, progressOf(it));
  if ("folder" in to) await writeOutput(output, options);
  return { handler, exports, hasAddons, bytesWithBun, zip: archives["function.zip"] };
}

/**
 * CDK asks for one function at a time, and its app may change files before the next. So all that can be done side
 * by side is a guess: at an app's first function, those of its last run are compiled, into the cache.
 */
async function compileAhead({ name, isFirst }: NonNullable<Order["app"]>, works: readonly Work[]): Promise<void> {
  const file = `app-${Bun.hash(name)}`;
  const earlier: Work[] = JSON.parse(kept(file)?.toString() ?? "[]");
  // What a plugin builds is not kept.
  const cacheable = works.filter(({ options }) => !isLayer(options) && !options.plugin?.length);
  keep(file, Buffer.from(JSON.stringify([...(isFirst ? [] : earlier), ...cacheable])));
  if (!isFirst || earlier.length < 2) return;
  progress.step(`Checking the ${earlier.length} builds of the last synthesis, side by side`);
  await sideBySide(earlier, ({ options }) => compileFor(options, { step() {}, warn() {} }).catch(() => {}));
}
