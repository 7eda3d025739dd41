// What a module's text says of how it loads and what it imports. Nothing here runs it.

import { readFileSync } from "node:fs";
import { dirname } from "node:path";
import type { CallExpression, Node } from "@babel/types";
import { attempt } from "../../../runtime/errors.js";
import { calleeName, isDynamicImport, isFunction, literalOf, nodesOf, textOf } from "../syntax.js";
import { readManifest, remembered, scopeOf } from "./installed.js";
import type { ImportKind } from "./node-resolution.js";

export interface Import {
  readonly specifier: string;
  readonly kind: ImportKind;
  /** An `import` or `export … from` statement, which runs before the module's own code. */
  readonly isStatement?: boolean;
}

export interface Facts {
  /** Those whose path is written out. */
  readonly imports: readonly Import[];
  /** What the computed paths begin with, such as `./dialects/`. `./` stands for anything in the module's package. */
  readonly prefixes: readonly string[];
  /** Whether it imports something that could be any package. */
  readonly loadsByName: boolean;
}

/** A first line of `#!` is a comment to Node, and an error to a parser of modules. */
export function readSource(path: string): string {
  return readFileSync(path, "utf8").replace(/^\uFEFF?#!/, "//");
}

const TRANSPILERS = remembered((loader) => new Bun.Transpiler({ loader: loader as Bun.JavaScriptLoader }));

export function loaderOf(path: string): Bun.JavaScriptLoader {
  return (/\.[cm]?([jt]sx?)$/.exec(path)?.[1] ?? "js") as Bun.JavaScriptLoader;
}

/** From one of Bun's names for an import, such as `require-call`. */
export function kindOf(bunsKind: string): ImportKind {
  return bunsKind.startsWith("require") ? "require" : "import";
}

/** By Bun's own parser, which is quick. It finds nothing in a module that does not parse. */
export const importsOf = remembered((path): Import[] =>
  attempt(() => TRANSPILERS(loaderOf(path)).scanImports(readSource(path)), []).map(({ path: specifier, kind }) => ({
    specifier,
    kind: kindOf(kind),
    isStatement: kind === "import-statement",
  })),
);

/** Those of an ES module, without what it passes on with `export *`. */
export const exportsOf = remembered((path): string[] =>
  attempt(() => TRANSPILERS(loaderOf(path)).scan(readSource(path)).exports, []),
);

/** By its extension or its package.json. Failing those, Node goes by the syntax. */
export function isEsModule(path: string): boolean {
  if (/\.[cm][jt]s$/.test(path)) return /\.m[jt]s$/.test(path);
  if (readManifest(scopeOf(dirname(path))).type === "module") return true;
  if (importsOf(path).some(({ isStatement }) => isStatement)) return true;
  return /\bexport\b/.test(readSource(path)) && exportsOf(path).length > 0;
}

/** Spares most modules the full parser: a loader that is called with anything but a plain string, or under another name. */
const MAY_COMPUTE =
  /\brequire\.resolve\(|\b(?:require|import)\s*\((?!\s*(?:"[^"]*"|'[^']*')\s*\))|createRequire|[\w$]require\(|[=,(:]\s*require\s*[,;)\n]|\beval\(["'`]require/;

export const factsOf = remembered((path): Facts => {
  const source = readSource(path);
  const facts = { imports: [...importsOf(path)], prefixes: [] as string[], loadsByName: false };
  if (!MAY_COMPUTE.test(source)) return facts;
  const nodes = nodesOf(source, path);
  const created = nodes.flatMap(([node]) =>
    node.type === "VariableDeclarator" && node.init && calleeName(node.init) === "createRequire"
      ? textOf(node.id, source)
      : [],
  );
  for (const [node, parent] of nodes) {
    facts.loadsByName ||= isPassedOn(node, parent);
    const [argument] = node.type === "CallExpression" && isLoad(node, source, created) ? node.arguments : [];
    if (!argument) continue;
    for (const choice of choicesOf(argument)) {
      const [specifier, prefix] = [literalOf(choice), prefixOf(choice)];
      if (specifier) facts.imports.push({ specifier, kind: isDynamicImport(node) ? "import" : "require" });
      else if (prefix.startsWith(".")) facts.prefixes.push(prefix);
      else if (/__dirname|import\.meta/.test(textOf(choice, source))) facts.prefixes.push("./");
      else facts.loadsByName = true;
    }
  }
  return facts;
});

/** `created` are the variables that hold a `require` from `createRequire`. Bundlers rename it to `__require` or `require$1`. */
function isLoad({ callee }: CallExpression, source: string, created: readonly string[]): boolean {
  if (callee.type === "Import") return true;
  if (callee.type === "CallExpression") return /^eval$|createRequire/.test(textOf(callee.callee, source).slice(-20));
  const name = textOf(callee, source).replace(/\.resolve$/, "");
  return created.includes(name) || /^(module\.)?_*require[\d$_]*$/.test(name);
}

/** As in `const load = require`, after which there is no telling what it loads. */
function isPassedOn(node: Node, parent: Node | undefined): boolean {
  if (node.type !== "Identifier" || node.name !== "require" || !parent) return false;
  const { init, right, consequent, alternate, arguments: args = [] } = Object(parent);
  return [init, right, consequent, alternate, ...args].includes(node);
}

function choicesOf(node: Node): Node[] {
  return node.type === "ConditionalExpression" ? [node.consequent, node.alternate].flatMap(choicesOf) : [node];
}

function prefixOf(node: Node): string {
  if (node.type === "TemplateLiteral") return node.quasis[0]?.value.raw ?? "";
  if (node.type === "BinaryExpression") return prefixOf(node.left);
  return literalOf(node) ?? "";
}

const BRANCHES = /^(Try|If|Switch)Statement$|^(Conditional|Logical)Expression$/;

/** The imports that run whenever the module loads. */
export function unconditionalImports(path: string): Import[] {
  const nodes = nodesOf(readSource(path), path, (node) => !isFunction(node) && !BRANCHES.test(node.type));
  const required = nodes.flatMap(([node]) =>
    node.type === "CallExpression" && Object(node.callee).name === "require" ? [literalOf(node.arguments[0])] : [],
  );
  return importsOf(path).filter(({ specifier, isStatement }) => isStatement || required.includes(specifier));
}

export const awaitsAtTopLevel = remembered((path): boolean => {
  const source = readSource(path);
  const nodes = /\bawait\b/.test(source) ? nodesOf(source, path, (node) => !isFunction(node)) : [];
  return nodes.some(
    ([node]) => node.type === "AwaitExpression" || Object(node).await || Object(node).kind === "await using",
  );
});
