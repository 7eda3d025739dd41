// What a module names in passing. The build goes by these for its advice, and for packages that are given by name.

import {
  calleeName,
  callOf,
  declarationOf,
  literalOf,
  memberOf,
  type Site,
  type Syntax,
  siteOf,
  type Visit,
} from "./syntax.js";

export interface Mention extends Pick<Site, "lines"> {
  readonly kind:
    | "path"
    | "package"
    | "worker"
    | "child"
    | "server"
    | "Bun"
    | "typeof Bun"
    | "exports"
    | "code from text";
  readonly text: string;
}

const TAKES_PATH =
  /^(join|resolve|URL|file|static|serveStatic|(read(File|dir)|open|exists|stat|glob)(Sync)?|createReadStream)$/;
const PACKAGE = /^((?:@[\w.-]+\/)?[a-z\d][\w.-]*)(?:\/[\w./*-]*)?$/;

export function mentionsIn(syntax: Syntax): Mention[] {
  const found = new Map<string, Mention>();
  const add = (kind: Mention["kind"], visit: Visit, text = ""): void => {
    const { lines } = siteOf(visit);
    found.set(`${kind} ${lines} ${text}`, { kind, text, lines });
  };
  for (const visit of syntax.of("StringLiteral", "TemplateElement")) {
    const { node, parent } = visit;
    const text = node.type === "StringLiteral" ? node.value : node.value.raw;
    const outer = parent?.node;
    const isImport =
      outer &&
      ("source" in outer || calleeName(outer) === "require" || ("callee" in outer && outer.callee.type === "Import"));
    if (text.length > 200 || /[\0\n]/.test(text) || isImport) continue;
    const [path, name] = [pathIn(text, visit), PACKAGE.exec(text)?.[1]];
    if (path) add("path", visit, path);
    if (name) add("package", visit, name);
  }
  for (const call of syntax.of("CallExpression", "NewExpression")) {
    const [name, [first]] = [calleeName(call.node), call.node.arguments];
    const file = literalOf(first?.type === "NewExpression" && calleeName(first) === "URL" ? first.arguments[0] : first);
    if (name === "listen" || name === "serve") add("server", call);
    else if (name === "fork" && file?.startsWith(".")) add("child", call, file);
    else if (name === "Worker" && call.node.type === "NewExpression" && file?.startsWith("."))
      add("worker", call, file);
  }
  for (const use of syntax.usesOf("Bun").filter((it) => !declarationOf("Bun", it))) {
    if (use.parent?.node.type === "UnaryExpression") add("typeof Bun", use);
    else if (memberOf(use)) add("Bun", use, memberOf(use));
  }
  for (const use of syntax.usesOf("Function").filter((it) => !declarationOf("Function", it))) {
    const isConstant = callOf(use)?.node.arguments.every((it) => literalOf(it) !== undefined);
    if (isConstant === false || use.parent?.node.type === "VariableDeclarator") add("code from text", use);
  }
  const exportsObject =
    syntax.of("TSExportAssignment")[0] ?? syntax.of("Identifier").find(({ node }) => node.name === "exports");
  if (exportsObject) add("exports", exportsObject);
  return [...found.values()];
}

/** The path that a string may be, up to any placeholder in it, as in `./locales/{{lng}}.json`. */
function pathIn(text: string, { node, parent }: Visit): string | undefined {
  // A route such as "/docs" is no path, unless it is added to something, as to __dirname.
  const isAppended = parent?.node.type === "BinaryExpression" || node.type === "TemplateElement";
  if (!TAKES_PATH.test(calleeName(parent?.node)) && !(text.startsWith("/") ? isAppended : text.includes("/")))
    return undefined;
  const path = text.replace(/^\//, "").replace(/[^/]*[{*$%:].*/, "");
  return /\w/.test(path) ? path : undefined;
}
