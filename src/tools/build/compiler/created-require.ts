// The bundler does not follow a `require` that was made with `createRequire`, and the file would be
// missing once deployed. In the user's own modules, calls with a written-out path become its own.

import { dirname } from "node:path";
import type { Node } from "@babel/types";
import { attempt } from "../../../runtime/errors.js";
import { namesIn } from "../scopes.js";
import { applyEdits, calleeName, type Edit, insertAt, isPropertyName, nodesOf, replace, textOf } from "../syntax.js";

const OWN_FILE = ["import.meta.url", "import.meta.filename", "import.meta.path", "__filename"];
/** What the variable `require` is renamed to, so that it does not hide the bundler's own. */
const RENAMED = "require$";

export function followCreatedRequire(source: string, path: string, isIncluded: (file: string) => boolean): string {
  if (!/createRequire|require\.resolve/.test(source)) return source;
  const nodes = nodesOf(source, path);
  const text = (node: Node): string => textOf(node, source);
  const isOwnFile = (node: Node): boolean => {
    const [only, ...more] = /^(URL|fileURLToPath|pathToFileURL)$/.test(calleeName(node) ?? "")
      ? Object(node).arguments
      : [];
    return only && more.length === 0 ? isOwnFile(only) : OWN_FILE.includes(text(node));
  };
  const creators = [
    "createRequire",
    ...nodes.flatMap(([node]) =>
      node.type === "ImportSpecifier" && text(node.imported) === "createRequire" ? node.local.name : [],
    ),
  ];
  const creates = (node: Node | null | undefined): boolean =>
    node?.type === "CallExpression" &&
    creators.includes(text(node.callee).replace(/^.*\./s, "")) &&
    node.arguments.some(isOwnFile);
  const names = nodes.flatMap(([node]) =>
    node.type === "VariableDeclarator" && node.id.type === "Identifier" && creates(node.init) ? node.id.name : [],
  );

  const isFollowed = (call: Node | undefined, callee: Node): boolean => {
    const [first] = call?.type === "CallExpression" && call.callee === callee ? call.arguments : [];
    const file =
      first?.type === "StringLiteral" &&
      attempt(() => require.resolve(first.value, { paths: [dirname(path)] }), undefined);
    return Boolean(file) && !isIncluded(file as string);
  };
  const edits = nodes.flatMap(([node, parent]): Edit[] => {
    // The bundler would write the builder's own path in.
    const resolvesPath =
      parent?.type === "CallExpression" && /^require\.resolve\(\s*["'`]\./.test(text(parent)) && parent.callee === node;
    if (resolvesPath && !names.includes("require"))
      return [replace(node, 'require("node:module").createRequire(__filename).resolve')];
    const isVariable = node.type === "Identifier" && names.includes(node.name) && !isPropertyName(node, parent);
    if (!isVariable && !creates(node)) return [];
    if (isFollowed(parent, node)) return [replace(node, "require")];
    return isVariable && node.name === "require" ? renamed(node, parent) : [];
  });
  return applyEdits(source, [
    ...edits,
    ...(names.includes("require") ? nodes.flatMap(([node]) => keepExportName(node)) : []),
  ]);
}

function renamed(node: Node, parent: Node | undefined): Edit[] {
  // Not the node's own end, which lies after its type.
  const as = (text: string): Edit[] => [{ ...replace(node, text), end: (node.start ?? 0) + "require".length }];
  if (parent?.type === "ObjectProperty" && parent.shorthand) return as(`require: ${RENAMED}`);
  if (parent?.type !== "ExportSpecifier") return as(RENAMED);
  if (parent.local !== node) return [];
  return as(parent.exported.start === node.start ? `${RENAMED} as require` : RENAMED);
}

/** Turns `export const require = …` into a declaration and an export of it under its old name. */
function keepExportName(node: Node): Edit[] {
  if (node.type !== "ExportNamedDeclaration" || node.declaration?.type !== "VariableDeclaration") return [];
  const names = node.declaration.declarations.flatMap(({ id }) => namesIn(id));
  if (!names.includes("require")) return [];
  const list = names.map((name) => (name === "require" ? `${RENAMED} as require` : name)).join(", ");
  return [
    { start: node.start ?? 0, end: node.declaration.start ?? 0, text: "" },
    insertAt(node.end, `; export { ${list} };`),
  ];
}
