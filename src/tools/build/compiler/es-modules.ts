// An ES module is compiled alone, and the engine links it to the others as it would link files.
// Only what ties it to its place changes: the paths that it imports, and `import.meta`.

import type { Node } from "@babel/types";
import type { Link, ShippedModule } from "../dependencies/shipped-modules.js";
import { declaredVariables } from "../scopes.js";
import {
  applyEdits,
  type Edit,
  insertAt,
  isDynamicImport,
  literalOf,
  nodesOf,
  replace,
  type Visited,
} from "../syntax.js";

/** Gives the path by which a link's target is imported. `names` are what the importer takes from it. */
export type PathOf = (link: Link, names: readonly string[]) => string;

/** Bun gives an ES module these too. */
const FROM_COMMONJS = { require: "require", __dirname: "dirname", __filename: "filename" };

/** Undefined if it does not parse. */
export function detachedSource(
  source: string,
  { name, original, links }: ShippedModule,
  pathOf: PathOf,
): string | undefined {
  const nodes = nodesOf(source, original);
  if (nodes.length === 0) return undefined;
  const meta = `bunstrapTask.meta(${JSON.stringify(name)})`;
  const relink = (path: Node | undefined, names: () => string[]): Edit[] => {
    const link = links.find(({ specifier, kind }) => kind === "import" && specifier === literalOf(path));
    return path && link?.target ? [replace(path, JSON.stringify(pathOf(link, names())))] : [];
  };
  const edits = nodes.flatMap(([node]): Edit[] => {
    if (node.type === "MetaProperty" && node.meta.name === "import") return [replace(node, meta)];
    if (isDynamicImport(node)) return [replace(node.callee, `bunstrapTask.importer(${JSON.stringify(name)})`)];
    const isImport = /^(Import|ExportNamed|ExportAll)Declaration$/.test(node.type);
    return isImport ? relink(Object(node).source ?? undefined, () => namesTakenBy(node, nodes)) : [];
  });
  const provided = Object.entries(FROM_COMMONJS)
    .filter(([variable]) => isUndeclared(variable, nodes))
    .map(([variable, key]) => `var ${variable}=${meta}.${key};`);
  // The last line keeps the bundler from taking a module with no exports for CommonJS.
  return `${applyEdits(source, [insertAt(0, provided.join("")), ...edits])}\n;export {};`;
}

function namesTakenBy(statement: Node, nodes: readonly Visited[]): string[] {
  const specifiers: Node[] = Object(statement).specifiers ?? [];
  const nameOf = (node: Node): string => Object(node).name ?? Object(node).value;
  return specifiers.flatMap((specifier) => {
    if (specifier.type === "ImportSpecifier") return nameOf(specifier.imported);
    if (specifier.type === "ExportSpecifier") return nameOf(specifier.local);
    if (specifier.type !== "ImportNamespaceSpecifier") return [];
    return nodes.flatMap(([node]) =>
      node.type === "MemberExpression" && !node.computed && nameOf(node.object) === specifier.local.name
        ? nameOf(node.property)
        : [],
    );
  });
}

/** Whether the module uses the name, and has no such variable at its top. */
function isUndeclared(name: string, nodes: readonly Visited[]): boolean {
  if (!nodes.some(([node]) => node.type === "Identifier" && node.name === name)) return false;
  return !declaredVariables(nodes)(name, nodes[0]?.[0] as Node);
}
