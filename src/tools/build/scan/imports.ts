// What a module imports, in each of the ways that there are.

import type { Node } from "@babel/types";
import { callsCreateRequire, type Sign } from "./signs.js";
import {
  calleeName,
  callOf,
  declarationOf,
  literalOf,
  memberOf,
  type NodeOf,
  nameOf,
  type Site,
  type Span,
  type Syntax,
  siteOf,
  spanOf,
  textOf,
  type Visit,
} from "./syntax.js";

export type ImportKind = "static" | "lazy" | "require" | "require.resolve" | "import.meta.resolve";

/** Its site is that of the path. */
export interface Import extends Site {
  readonly specifier: string;
  readonly kind: ImportKind;
  /** What a statement takes. `*` is the whole namespace, and a statement with none is there for its effects. */
  readonly names: readonly string[];
  /** The functions that it calls as methods of a namespace. */
  readonly methods?: readonly string[];
  /** Whether it exports what it takes: all of it, as `export *` does, or some names. */
  readonly passesOn?: "all" | "some" | undefined;
  /** Whether it runs each time the module loads. */
  readonly isCertain?: boolean;
  /** Whether its `require` may be anything else than the real one. */
  readonly isDoubtful?: boolean;
  /** Whether it says how to load the file, as `with { type: "text" }` does. */
  readonly hasAttributes?: boolean;
  /** The whole call, if it is one. */
  readonly call?: Span | undefined;
  /** The callee, if that is a `require` that `createRequire` made for this very file. */
  readonly created?: Span | undefined;
}

/** `reexports` are the paths that a CommonJS module passes on. `computed` are the loads whose path is not written out. */
export function importsOf(syntax: Syntax, reexports: readonly string[]): { imports: Import[]; computed: Sign[] } {
  const imports = statementsOf(syntax);
  const computed: Sign[] = [];
  for (const call of syntax.of("CallExpression")) {
    const {
      callee,
      arguments: [argument],
    } = call.node;
    const kind = argument && kindOfLoad(call, syntax);
    if (!argument || !kind) continue;
    const created = isCreatedHere(
      kind === "require.resolve" && "object" in callee ? callee.object : callee,
      call,
      syntax,
    );
    // Another bundler's `require`, or a parameter of that name, may be anything.
    const isKnown = kind !== "require" || created || isGlobalRequire(callee, call);
    for (const choice of choicesOf(argument)) {
      const site = siteOf(call, choice);
      const specifier = literalOf(choice) ?? constantOf(choice, call);
      const hazard = isKnown && !kind.endsWith("resolve") ? "computes its imports" : undefined;
      if (specifier === undefined)
        computed.push({ ...site, hazard, prefix: prefixOf(choice, syntax), isPath: hazard && !created });
      else if (choice.type === "Identifier") computed.push({ ...site, hazard });
      if (specifier !== undefined)
        imports.push({
          ...{ ...site, specifier, kind, names: ["*"], passesOn: reexports.includes(specifier) ? "all" : undefined },
          isCertain: kind === "require" && isKnown && call.runs === "always" && choice === argument,
          isDoubtful: !isKnown,
          hasAttributes: call.node.arguments.length > 1,
          call: choice === argument ? spanOf(call.node) : undefined,
          created: created ? spanOf(callee) : undefined,
        });
    }
  }
  return { imports: imports.sort((a, b) => a.start - b.start), computed };
}

function statementsOf(syntax: Syntax): Import[] {
  const statements = syntax
    .of("ImportDeclaration", "ExportNamedDeclaration", "ExportAllDeclaration")
    .flatMap((visit): Import[] => {
      const { node } = visit;
      if (!node.source) return [];
      const common = {
        ...siteOf(visit, node.source),
        specifier: node.source.value,
        kind: "static",
        isCertain: true,
        hasAttributes: Boolean(node.attributes?.length),
      } as const;
      if (node.type === "ExportAllDeclaration") return [{ ...common, names: [], passesOn: "all" }];
      const taken = node.specifiers.flatMap((specifier) => takenBy(specifier, syntax));
      const isExported = (name: string): boolean =>
        syntax.usesOf(name).some(({ parent }) => parent?.node.type === "ExportSpecifier");
      const passesOn = node.type !== "ImportDeclaration" || node.specifiers.some(({ local }) => isExported(local.name));
      const methods = taken.filter(({ isMethod }) => isMethod).map(({ name }) => name);
      return [
        {
          ...common,
          names: [...new Set(taken.map(({ name }) => name))],
          methods,
          passesOn: passesOn ? "some" : undefined,
        },
      ];
    });
  const typeScripts = syntax.of("TSExternalModuleReference").map(
    (visit): Import => ({
      ...siteOf(visit, visit.node.expression),
      specifier: visit.node.expression.value,
      kind: "require",
      names: ["*"],
      isCertain: true,
    }),
  );
  return [...statements, ...typeScripts];
}

function takenBy(specifier: Node, syntax: Syntax): { name: string; isMethod?: boolean }[] {
  if (specifier.type === "ImportDefaultSpecifier") return [{ name: "default" }];
  if (specifier.type === "ImportSpecifier") return [{ name: nameOf(specifier.imported) }];
  if (specifier.type === "ExportSpecifier") return [{ name: nameOf(specifier.local) }];
  if (specifier.type !== "ImportNamespaceSpecifier") return [{ name: "*" }];
  const uses = syntax.usesOf(specifier.local.name).filter(({ node }) => node !== specifier.local);
  const members = uses.map((use) => ({
    name: memberOf(use) || "*",
    isMethod: callOf(use.parent)?.node.type === "CallExpression",
  }));
  // A decorator's metadata makes a value of a type such as `models.User`.
  return members.length === 0 || syntax.of("Decorator").length > 0 ? [...members, { name: "*" }] : members;
}

function kindOfLoad(call: Visit<NodeOf<"CallExpression">>, syntax: Syntax): ImportKind | undefined {
  const { callee } = call.node;
  if (callee.type === "Import") return "lazy";
  if (isRequire(callee, call, syntax)) return "require";
  if (callee.type !== "MemberExpression" || nameOf(callee.property) !== "resolve") return undefined;
  if (callee.object.type === "MetaProperty") return "import.meta.resolve";
  return isRequire(callee.object, call, syntax) ? "require.resolve" : undefined;
}

/** Bundlers rename it to `__require` or `require$1`, and packages hide it in `eval("require")`. */
function isRequire(node: Node, at: Visit, syntax: Syntax): boolean {
  if (node.type === "MemberExpression") return nameOf(node.object) === "module" && nameOf(node.property) === "require";
  if (node.type === "Identifier" && /^_*require[\d$_]*$/.test(node.name)) return true;
  return creationOf(node, at) !== undefined || (calleeName(node) === "eval" && /require/.test(textOf(node, syntax)));
}

function isGlobalRequire(node: Node, at: Visit): boolean {
  return nameOf(node) === "require" && !declarationOf("require", at);
}

/** The call of `createRequire` that a node is, or that a variable holds. */
function creationOf(node: Node, at: Visit): NodeOf<"CallExpression"> | undefined {
  const declared = node.type === "Identifier" ? declarationOf(node.name, at)?.node : undefined;
  const value = declared?.type === "VariableDeclarator" ? declared.init : node;
  return value?.type === "CallExpression" && callsCreateRequire(at, value) ? value : undefined;
}

const OWN_FILE =
  /^((new URL|(\w+\.)?(fileURLToPath|pathToFileURL))\()*(import\.meta\.(url|filename|path)|__filename)\)*$/;

function isCreatedHere(node: Node, at: Visit, syntax: Syntax): boolean {
  return creationOf(node, at)?.arguments.some((it) => OWN_FILE.test(textOf(it, syntax))) ?? false;
}

function choicesOf(node: Node): Node[] {
  return node.type === "ConditionalExpression" ? [node.consequent, node.alternate].flatMap(choicesOf) : [node];
}

function constantOf(node: Node, at: Visit): string | undefined {
  const { node: declared, parent } = (node.type === "Identifier" && declarationOf(node.name, at)) || {};
  const isConstant =
    declared?.type === "VariableDeclarator" &&
    declared.id.type === "Identifier" &&
    parent?.node.type === "VariableDeclaration" &&
    parent.node.kind === "const";
  return isConstant && declared.init ? literalOf(declared.init) : undefined;
}

function prefixOf(node: Node, syntax: Syntax): string {
  let first = node;
  while (first.type === "BinaryExpression") first = first.left;
  const text = first.type === "TemplateLiteral" ? first.quasis[0]?.value.raw : literalOf(first);
  if (text?.startsWith(".")) return text;
  return /__dirname|import\.meta/.test(textOf(node, syntax)) ? "./" : "";
}
