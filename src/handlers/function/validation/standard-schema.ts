// Zod, Valibot, ArkType and the like.

import type { StandardSchemaV1 } from "@standard-schema/spec";
import { isThenable } from "../../../runtime/service.js";
import { definitionError } from "../options.js";
import { MAX_ISSUES, pointer, type Side, ValidationError, type ValidationIssue } from "./validation-error.js";

export function standardValidator(schema: StandardSchemaV1, side: Side): (value: unknown) => unknown {
  const standard = schema["~standard"];
  if (typeof standard?.validate !== "function")
    throw definitionError(`The ${side} schema has no ~standard.validate function`);

  return (value) => {
    const unwrap = (result: StandardSchemaV1.Result<unknown>): unknown => {
      if (!result.issues) return result.value;
      throw new ValidationError(
        side,
        result.issues.slice(0, MAX_ISSUES + 1).map((issue) => toIssue(issue, value)),
      );
    };
    const result = standard.validate(value);
    return isThenable(result) ? result.then(unwrap) : unwrap(result);
  };
}

function toIssue({ path = [], message }: StandardSchemaV1.Issue, root: unknown): ValidationIssue {
  const keys = Array.from(path, (segment) => (typeof segment === "object" ? segment.key : segment));
  const value = keys.reduce(
    (parent: unknown, key) => (parent as Record<PropertyKey, unknown> | undefined)?.[key],
    root,
  );
  return { path: pointer(keys), reason: withoutValue(message, value) };
}

/** Some libraries quote what they received. */
function withoutValue(message: string, value: unknown): string {
  if (typeof value !== "string" && typeof value !== "number") return message;
  const text = String(value);
  // Bare, a very short value would match parts of ordinary words.
  const forms = [
    `"${text}"`,
    `'${text}'`,
    ...(typeof value === "string" ? [JSON.stringify(text)] : []),
    ...(text.length > 3 ? [text] : []),
  ];
  return forms
    .reduce((rest, form) => rest.replaceAll(form, "…"), message)
    .replace(/\b(received|was) -?\d[\d.e+-]*/gi, "$1 …");
}
