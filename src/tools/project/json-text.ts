import { type ParseError, parse, printParseErrorCode } from "jsonc-parser";
import { UserError } from "../user-error.js";

/** As JSON.parse, whose errors in Bun do not say where. */
export function parseJsonText(text: string, source: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    const errors: ParseError[] = [];
    parse(text, errors, { disallowComments: true });
    const lines = text.slice(0, errors[0]?.offset).split(/\r\n?|\n/);
    const cause = errors[0]
      ? printParseErrorCode(errors[0].error)
          .replace(/\B[A-Z]/g, " $&")
          .toLowerCase()
      : "invalid character";
    throw new UserError(`${source}:${lines.length}:${(lines.at(-1)?.length ?? 0) + 1} is not valid JSON: ${cause}`);
  }
}
