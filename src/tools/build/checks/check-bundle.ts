// Finds, at build time, what would only fail once deployed.

import { isUtf8 } from "node:buffer";
import { extname, relative } from "node:path";
import { UserError } from "../../user-error.js";
import { elfArchitecture } from "../executable/elf.js";
import { targetsOf } from "../graph/graph.js";
import { placeBeside } from "../graph/included-code.js";
import type { Progress } from "../options.js";
import { glibcProblem, isNative } from "../packages/addons.js";
import { packageFolder } from "../packages/installed.js";
import { isPath } from "../packages/resolution.js";
import { existsSync, readFileSync } from "../reuse/disk.js";
import { isCode } from "../scan/facts.js";
import { checkExport } from "./check-export.js";
import { checkOwnModule, type Subject } from "./check-own-code.js";

export function checkBundle(subject: Subject, progress: Progress): void {
  checkExport(subject, progress);
  checkAddons(subject, progress);
  checkIncluded(subject, progress);
  checkAssets(subject, progress);
  for (const module of subject.graph.live)
    if (!module.package && isCode(module.path)) checkOwnModule(module, subject, progress);
}

function checkAddons(
  { graph, files, backEnd: { platform: architecture }, options }: Subject,
  progress: Progress,
): void {
  const embedded = [...graph.bundled.keys()].filter(isNative);
  // Bun copies an embedded addon to a folder of its own before it loads it.
  const linked = embedded.find((path) => readFileSync(path).includes("$ORIGIN"));
  if (linked)
    progress.warn(
      `${relative(".", linked)} may load a library from its own folder, which it lacks in the bundle. If so, --include that folder, and load the addon from __dirname`,
    );
  if (architecture === "here") return;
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

function checkIncluded({ files, named, graph }: Subject, progress: Progress): void {
  const secret = [...files.keys()].find((name) => /^(?!.*node_modules\/)(.*\/)?\.(env(\.[^/]*)?$|git\/)/.test(name));
  if (secret) progress.warn(`--include ships ${secret}, which may hold secrets. Name only what the function needs`);
  const code = [...graph.included].filter(([name]) => isCode(name) && !packageFolder(`/${name}`));
  for (const [name, path] of code)
    for (const { specifier, target } of graph.fileAt(path).edges)
      if (target && isPath(specifier) && placeBeside(name, path, target).startsWith("../"))
        progress.warn(
          `${relative(".", path)} is included, and imports ${specifier}, which would lie outside the task root. Move it under the entry's folder`,
        );
  const [, twice] = code.find(([name, path]) => !named.has(name) && graph.bundled.get(path)?.remains) ?? [];
  if (twice)
    progress.warn(
      `${relative(".", twice)} is in the bundle, and an included file imports it too. Each gets a copy, with variables of its own`,
    );
}

/** Warns where the import of a text file gives its path, as other bundlers give its text. For a picture, the path is right. */
function checkAssets({ graph, draft, options }: Subject, progress: Progress): void {
  const isUnasked = (path: string): boolean =>
    (draft.assetTypes.has(extname(path)) || path.endsWith(".html")) &&
    !(extname(path) in (options.loader ?? {})) &&
    !graph.bundled.get(path)?.made;
  const assets = graph.live.flatMap(({ edges, facts }) =>
    targetsOf(
      edges.filter(
        ({ specifier, kind }) =>
          !kind.endsWith("resolve") && !facts.imports.some((it) => it.specifier === specifier && it.hasAttributes),
      ),
    ),
  );
  const texts = assets.filter(
    (path) =>
      isUnasked(path) &&
      existsSync(path) &&
      !packageFolder(path) &&
      isUtf8(readFileSync(path)) &&
      !path.endsWith(".svg"),
  );
  for (const [extension, [path = ""]] of Map.groupBy(texts, extname)) {
    const [result, loader] = extension === ".html" ? ["a page for Bun.serve", "html"] : ["its path", "file"];
    progress.warn(
      `Importing ${relative(".", path)} gives ${result}, and not its text. For the text, add --loader ${extension}=text, or import it with { type: "text" }. --loader ${extension}=${loader} keeps it as it is`,
    );
  }
}
