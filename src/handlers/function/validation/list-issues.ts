import { Errors } from "typebox/schema";
import { Settings } from "typebox/system";
import type { SchemaNode } from "./inspect-schema.js";
import { MAX_ISSUES, pointer, type ValidationIssue } from "./validation-error.js";

export function listIssues(schema: SchemaNode, value: unknown): ValidationIssue[] {
  // The setting is shared with the user's own use of TypeBox.
  const { maxErrors } = Settings.Get();
  Settings.Set({ maxErrors: MAX_ISSUES + 1 });
  try {
    return Errors(schema, value)[1].flatMap((error) => {
      const path = error.instancePath;
      if (error.keyword === "required") {
        return error.params.requiredProperties.map((key) => ({ path: path + pointer([key]), reason: "is required" }));
      }
      // Each extra property already has an issue of its own.
      if (error.keyword === "additionalProperties") return [];
      return [{ path, reason: error.keyword === "boolean" ? "is not allowed" : error.message }];
    });
  } finally {
    Settings.Set({ maxErrors });
  }
}
