// `--define` for a script, whose text the bundler never sees.

import { type Edit, replace } from "../scan/edits.js";
import { declarationOf, memberOf, parse, spanOf, type Visit } from "../scan/syntax.js";

export function defineEdits(text: string, defines: Readonly<Record<string, string>> = {}): Edit[] {
  const names = Object.keys(defines).filter((name) => text.includes(name));
  if (names.length === 0) return [];
  const syntax = parse(text, "js");
  return names.flatMap((name) => {
    const [root = "", ...members] = name.split(".");
    return syntax.usesOf(root).flatMap((use) => {
      const whole = members.reduce<Visit | undefined>(
        (at, member) => (at && memberOf(at) === member ? at.parent : undefined),
        use,
      );
      const outer = whole?.parent?.node;
      const isAssigned =
        outer?.type === "UpdateExpression" || (outer?.type === "AssignmentExpression" && outer.left === whole?.node);
      if (!whole || isAssigned || declarationOf(root, use)) return [];
      const key = outer?.type === "ObjectProperty" && outer.shorthand ? `${name}: ` : "";
      // After a line with no semicolon, an opening bracket would continue that line.
      const startsStatement =
        whole.statement.type === "ExpressionStatement" && whole.statement.start === whole.node.start;
      const code = `${startsStatement ? "0, " : ""}(${defines[name]?.replaceAll("\n", " ")})`;
      return replace(spanOf(whole.node), key + code);
    });
  });
}
