// The bundler names the default export of an index file after its folder. For the project's own
// index, that would put the name of the builder's checkout into the bytes.

import { basename, dirname } from "node:path";
import { applyEdits, type Edit, insertAt, nodesOf, textOf } from "../syntax.js";

export function nameDefaultExport(source: string, path: string): string {
  if (dirname(path) !== process.cwd() || !basename(path).startsWith("index.") || !source.includes("default"))
    return source;
  const nodes = nodesOf(source, path);
  const types = nodes.flatMap(([node]) =>
    /^TS(Interface|TypeAlias)Declaration$/.test(node.type) ? Object(node).id.name : [],
  );
  const edits = nodes.flatMap(([node]): Edit[] => {
    // A class may have decorators, and a type has no value, so neither can become a constant.
    if (node.type !== "ExportDefaultDeclaration" || /^(Class|TS(Declare|Interface))/.test(node.declaration.type))
      return [];
    const [keywords] = /^export\s+default\b/.exec(textOf(node, source)) ?? [];
    if (!keywords || Object(node.declaration).id || types.includes(Object(node.declaration).name)) return [];
    const start = node.start ?? 0;
    return [
      { start, end: start + keywords.length, text: "const index_default =" },
      insertAt(node.end, "; export { index_default as default };"),
    ];
  });
  return applyEdits(source, edits);
}
