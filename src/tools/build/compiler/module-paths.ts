// What `__dirname` and its kin mean in bundled code.

import { relative } from "node:path";
import { applyEdits, type Edit, isPropertyName, namesBoundBy, nodesOf, replace } from "../syntax.js";

/** Left alone, these would name the builder's folder or the executable's virtual one. */
const TASK_PATHS: Readonly<Record<string, string>> = {
  __dirname: "dir",
  __filename: "path",
  "import.meta.dir": "dir",
  "import.meta.dirname": "dir",
  "import.meta.path": "path",
  "import.meta.filename": "path",
  "import.meta.url": "url",
};

/** By default they are the task root, in every module. */
export const TASK_ROOT_DEFINES = Object.fromEntries(
  Object.entries(TASK_PATHS).map(([name, key]) => [name, `bunstrapTask.${key}`]),
);

/** A server finds its static files from where its modules lie, so with --server each keeps its path from the project. */
export function asServerModule(source: string, path: string, isEntry: boolean): string {
  if (!/__dirname|__filename|import\.meta|require\.main/.test(source)) return source;
  const own = `bunstrapTask.of(${JSON.stringify(relative(".", path).replaceAll("\\", "/"))})`;
  const nodes = nodesOf(source, path);
  const declared = nodes.flatMap(([node]) => namesBoundBy(node));
  const edits = nodes.flatMap(([node, parent]): Edit[] => {
    if (
      !["Identifier", "MemberExpression", "BinaryExpression"].includes(node.type) ||
      Number(node.end) - Number(node.start) > 30
    )
      return [];
    const text = source.slice(node.start ?? 0, node.end ?? 0);
    // Servers often listen only when they are run, and not when they are imported.
    if (isEntry && /^(import\.meta\.main|require\.main *===? *module|module *===? *require\.main)$/.test(text))
      return [replace(node, "true")];
    if (!Object.hasOwn(TASK_PATHS, text) || declared.includes(text) || isPropertyName(node, parent)) return [];
    const key = parent?.type === "ObjectProperty" && parent.shorthand ? `${text}: ` : "";
    return [replace(node, `${key}${own}.${TASK_PATHS[text]}`)];
  });
  return applyEdits(source, edits);
}
