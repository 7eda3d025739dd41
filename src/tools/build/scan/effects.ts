// What loading a module can do to others. That tells whether two modules may change places.

import { calleeName, declarationOf, nameOf, namesVariable, type Syntax, textOf, type Visit } from "./syntax.js";

/** With `none`, it only declares things. With `reads`, its values may depend on what has run before it. */
export type Effects = "none" | "reads" | "writes";

const HARMLESS_CALL = /^((Weak)?(Map|Set)|RegExp|Text(En|De)coder|Symbol(\.for)?|Object\.(freeze|create)|\w+Array)$/;
const CONSTANT = /^(undefined|NaN|Infinity|Object|Symbol|Math|Number|Array|(Weak)?(Map|Set)|RegExp|\w*Error)$/;

export function effectsOf(syntax: Syntax): Effects {
  const onLoad = <V extends Visit>(visits: V[]): V[] => visits.filter(({ runs }) => runs !== "later");
  const isPure = ({ node }: Visit): boolean =>
    ("callee" in node && HARMLESS_CALL.test(textOf(node.callee, syntax))) ||
    /__PURE__\s*\*\/\s*$/.test(syntax.text.slice(Math.max((node.start ?? 0) - 20, 0), node.start ?? 0));
  const calls = onLoad(
    syntax.of("CallExpression", "OptionalCallExpression", "NewExpression", "TaggedTemplateExpression"),
  );
  const assignments = onLoad(syntax.of("AssignmentExpression", "UpdateExpression"));
  const writes =
    !calls.every(isPure) ||
    assignments.some((it) => !declarationOf(nameOf("left" in it.node ? it.node.left : it.node.argument), it)) ||
    onLoad(syntax.of("UnaryExpression")).some(({ node }) => node.operator === "delete") ||
    onLoad(syntax.of("ThrowStatement", "JSXElement")).length > 0 ||
    syntax.of("Decorator").length > 0 ||
    awaitsAtTopLevel(syntax);
  if (writes) return "writes";

  const isFromOutside = (visit: Visit): boolean => {
    const name = nameOf(visit.node);
    const declared = declarationOf(name, visit);
    const isListed = /Specifier$|^TSEnum/.test(visit.parent?.node.type ?? "");
    return !isListed && (declared ? declared.node.type.startsWith("Import") : !CONSTANT.test(name));
  };
  const callsOwnCode = calls.some((it) => declarationOf(calleeName(it.node), it));
  const uses = onLoad(syntax.of("Identifier")).filter(namesVariable);
  return callsOwnCode || uses.some(isFromOutside) ? "reads" : "none";
}

export function awaitsAtTopLevel(syntax: Syntax): boolean {
  return syntax
    .of("AwaitExpression", "ForOfStatement", "VariableDeclaration")
    .some(
      ({ node, runs }) =>
        runs !== "later" && ("await" in node ? node.await : !("kind" in node) || node.kind === "await using"),
    );
}
