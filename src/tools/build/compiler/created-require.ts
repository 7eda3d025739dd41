// The bundler does not follow a `require` that was made with `createRequire`, and the file would be
// missing once deployed. In the user's own modules, calls with a written-out path become its own.

import { dirname } from "node:path";
import type { Node } from "@babel/types";
import { attempt } from "../../../runtime/errors.js";
import { applyEdits, type Edit, isPropertyName, nodesOf, replace } from "../syntax.js";

const OWN_FILE = /^((\w+\.)?fileURLToPath\()?(import\.meta\.(url|filename|path)|__filename)\)?$/;

export function followCreatedRequire(source: string, path: string, isIncluded: (file: string) => boolean): string {
  if (!/createRequire|require\.resolve/.test(source)) return source;
  const nodes = nodesOf(source, path);
  const text = ({ start, end }: Node): string => source.slice(start ?? 0, end ?? 0);
  const creators = [
    "createRequire",
    ...nodes.flatMap(([node]) =>
      node.type === "ImportSpecifier" && text(node.imported) === "createRequire" ? node.local.name : [],
    ),
  ];
  const creates = (node: Node | null | undefined): boolean =>
    node?.type === "CallExpression" &&
    creators.includes(text(node.callee).replace(/^.*\./s, "")) &&
    node.arguments.some((from) => OWN_FILE.test(text(from)));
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
    // The variable must not hide the bundler's own `require`.
    const isShorthand = parent?.type === "ObjectProperty" && parent.shorthand;
    return isVariable && node.name === "require"
      ? [
          {
            ...replace(node, isShorthand ? "require: require$" : "require$"),
            end: (node.start ?? 0) + node.name.length,
          },
        ]
      : [];
  });
  return applyEdits(source, edits);
}
