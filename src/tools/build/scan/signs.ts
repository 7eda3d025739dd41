// Signs that a module needs to be a file among files. A false alarm only keeps a package out of the
// bundle, and a miss breaks it once deployed, so they are wide.

import type { Node } from "@babel/types";
import {
  calleeName,
  callOf,
  declarationOf,
  memberOf,
  nameOf,
  type Site,
  type Syntax,
  siteOf,
  textOf,
  type Visit,
} from "./syntax.js";

/** In the order in which the build names them. */
export const HAZARDS = [
  "has native code",
  "starts a worker",
  "reads its own files",
  "looks at its own module",
  "computes its imports",
] as const;

export type Hazard = (typeof HAZARDS)[number];

export interface Sign extends Site {
  /** Undefined where it is not known to be the real `require` that loads. */
  readonly hazard: Hazard | undefined;
  /** What a computed path begins with, such as `./dialects/`. `./` is anything in its package, and `""` any package. */
  readonly prefix?: string | undefined;
  /** Whether it is the path of a plain `require` or `import()`, which the bundler cannot follow. */
  readonly isPath?: boolean | undefined;
  /** Whether it makes code with an `import` in it from a string. */
  readonly importsInText?: boolean;
}

const PLACE = /^(url|dir|dirname|file|filename|path|resolve|)$/;

export function signsOf(syntax: Syntax): Sign[] {
  const signs: Sign[] = [];
  const add = (hazard: Hazard, visit: Visit, more?: Partial<Sign>): void =>
    void signs.push({ ...siteOf(visit), hazard, ...more });
  const globalUses = (name: string): Visit[] => syntax.usesOf(name).filter((use) => !declarationOf(name, use));
  const readsFiles = (visit: Visit): void => {
    if (!visit.parent || !callsCreateRequire(visit.parent)) add("reads its own files", visit);
  };

  for (const use of [...globalUses("__dirname"), ...globalUses("__filename")]) readsFiles(use);
  for (const use of syntax.of("MetaProperty").filter(({ node }) => node.meta.name === "import")) {
    if (memberOf(use) === "require") add("computes its imports", use);
    else if (PLACE.test(memberOf(use))) readsFiles(memberOf(use) ? (use.parent ?? use) : use);
  }
  for (const use of syntax.usesOf("module")) {
    if (/^(filename|paths?)$/.test(memberOf(use))) add("reads its own files", use);
    else if (memberOf(use) === "require" && !declarationOf("module", use)) add("computes its imports", use);
    // The bundler's `module` has nothing but its exports.
    else if (/^(parent|children|loaded|id)$/.test(memberOf(use))) add("looks at its own module", use);
  }
  for (const use of globalUses("require")) {
    const [member, outer] = [memberOf(use), use.parent?.node];
    if (member === "resolve") add("reads its own files", use);
    else if (member !== "main" && !callOf(use) && outer?.type !== "UnaryExpression")
      add("computes its imports", use, { prefix: member ? undefined : "" });
  }
  for (const call of syntax.of("CallExpression", "NewExpression")) {
    const name = calleeName(call.node);
    if (name === "dlopen") add("has native code", call);
    else if (/^Worker\d*$/.test(name) && call.node.type === "NewExpression") add("starts a worker", call);
    else if (callsCreateRequire(call)) add("computes its imports", call);
    else if (name === "eval" || name === "Function") {
      // That is how packages hide an import from bundlers.
      const code = call.node.arguments.map((it) => textOf(it, syntax)).join();
      const importsInText = /^["'`][^;]{0,80}\bimport\(/.test(code);
      if (importsInText || /^["'`](re)?quire/.test(code))
        add("computes its imports", call, { importsInText, prefix: "" });
    }
  }
  return signs;
}

/** Under whatever name it was imported. */
export function callsCreateRequire(at: Visit, node: Node = at.node): boolean {
  const declared = "callee" in node ? declarationOf(nameOf(node.callee), at)?.node : undefined;
  return (declared?.type === "ImportSpecifier" ? nameOf(declared.imported) : calleeName(node)).startsWith(
    "createRequire",
  );
}
