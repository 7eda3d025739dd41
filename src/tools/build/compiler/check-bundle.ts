// Finds, at build time, what would only fail once deployed.

import { isUtf8 } from "node:buffer";
import { existsSync, readFileSync } from "node:fs";
import { extname, relative } from "node:path";
import { UserError } from "../../user-error.js";
import { glibcProblem, isNative } from "../dependencies/addons.js";
import { isCode, packageFolder } from "../dependencies/installed.js";
import { elfArchitecture } from "../executable/elf.js";
import { architectureOf, type Progress } from "../options.js";
import { nodesOf } from "../syntax.js";
import { checkExport } from "./check-export.js";
import { checkComputedImports, checkOwnModule, type OwnModule, type Subject } from "./check-own-code.js";

export async function checkBundle(subject: Subject, progress: Progress): Promise<void> {
  const own = [...subject.draft.modules]
    .filter(([path]) => !packageFolder(path) && isCode(path))
    .map(([path, code]): OwnModule => ({ path, code, nodes: nodesOf(code, "bundled.js") }));
  checkExport(subject.options, own, progress);
  checkAddons(subject, progress);
  checkIncluded(subject, progress);
  checkAssets(subject, progress);
  for (const module of own) checkOwnModule(module, subject, progress);
  // A framework's build output is no code of the user's to mend.
  if (!subject.options.server) await checkComputedImports(own, subject, progress);
}

function checkAddons({ draft, files, target, options }: Subject, progress: Progress): void {
  if (!target) return;
  const architecture = architectureOf(target);
  const embedded = draft.inputs.filter(isNative);
  const wrong = embedded.find((path) => elfArchitecture(readFileSync(path)) !== architecture);
  if (wrong)
    throw new UserError(
      `${relative(".", wrong)} is not built for Linux on ${architecture}. Rebuild it, or choose another --target`,
    );
  // Another base image may have a newer C library.
  if ((options.package === "image" || options.package === "runtime") && options.base) return;
  const shipped = [...files].filter(([name]) => isNative(name)).map(([, path]) => path);
  for (const path of [...embedded, ...shipped]) {
    const problem = glibcProblem(path);
    if (!problem) continue;
    const message = `${relative(".", path)} ${problem}. Install it on Amazon Linux 2023, or use --package=image with a newer --base`;
    // Of several builds in one package, its loader may choose another.
    if (shipped.some((other) => other !== path && packageFolder(other) === packageFolder(path) && !glibcProblem(other)))
      progress.warn(message);
    else throw new UserError(message);
  }
}

function checkIncluded({ files, included, draft }: Subject, progress: Progress): void {
  const secret = [...files.keys()].find((name) => /^(?!.*node_modules\/)(.*\/)?\.(env(\.[^/]*)?$|git\/)/.test(name));
  if (secret) progress.warn(`--include ships ${secret}, which may hold secrets. Name only what the function needs`);
  for (const problem of included.problems) progress.warn(problem);
  const twice = included.alsoShipped.find((path) => draft.modules.has(path) && isCode(path));
  if (twice)
    progress.warn(
      `${relative(".", twice)} is in the bundle, and an included file imports it too. Each gets a copy, with variables of its own`,
    );
}

/** Warns where the import of a text file gives its path, as other bundlers give its text. For a picture, the path is right. */
function checkAssets({ draft }: Subject, progress: Progress): void {
  const texts = draft.assets.filter(
    (path) => existsSync(path) && !packageFolder(path) && isUtf8(readFileSync(path)) && !path.endsWith(".svg"),
  );
  for (const [extension, [path = ""]] of Map.groupBy(texts, extname)) {
    const [result, loader] = extension === ".html" ? ["a page for Bun.serve", "html"] : ["its path", "file"];
    progress.warn(
      `Importing ${relative(".", path)} gives ${result}, and not its text. For the text, add --loader ${extension}=text, or import it with { type: "text" }. --loader ${extension}=${loader} keeps it as it is`,
    );
  }
}
