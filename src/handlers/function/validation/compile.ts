import type { StandardSchemaV1 } from "@standard-schema/spec";
import { fieldsOf } from "../../../runtime/fields.js";
import { isThenable } from "../../../runtime/service.js";
import { jsonSchemaValidator } from "./json-schema.js";
import { standardValidator } from "./standard-schema.js";
import { type Side, ValidationError } from "./validation-error.js";

/** Returns the value as the schema makes it, or throws a ValidationError. It may be async. */
export type Validator = (value: unknown) => unknown;

export async function compileSchema(schema: unknown, side: Side): Promise<Validator> {
  const validate =
    "~standard" in fieldsOf(schema)
      ? standardValidator(schema as StandardSchemaV1, side)
      : await jsonSchemaValidator(schema, side);

  const explain = (error: unknown): never => {
    if (!(error instanceof RangeError && /call stack/i.test(error.message))) throw error;
    throw new ValidationError(side, [{ path: "", reason: "is nested too deeply to validate" }]);
  };
  return (value) => {
    try {
      const result = validate(value);
      return isThenable(result) ? result.then(undefined, explain) : result;
    } catch (error) {
      return explain(error);
    }
  };
}
