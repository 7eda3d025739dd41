// TypeBox codecs, such as string to Date. Its Decode and Encode would also coerce and drop values.

import { Clone, DecodeUnsafe, EncodeUnsafe } from "typebox/value";
import type { SchemaNode } from "./inspect-schema.js";
import { type Side, ValidationError } from "./validation-error.js";

type Transform = (value: unknown) => unknown;

export function decoder(schema: SchemaNode): Transform {
  return guarded("input", "decoded", (value) => DecodeUnsafe({}, schema, value));
}

export function encoder(schema: SchemaNode): Transform {
  // Encoding works in place, and the handler may keep what it returned.
  return guarded("output", "encoded", (value) => EncodeUnsafe({}, schema, Clone(value)));
}

function guarded(side: Side, verb: string, transform: Transform): Transform {
  return (value) => {
    try {
      return transform(value);
    } catch (error) {
      if (error instanceof ValidationError) throw error;
      // Its message is left out, because it may quote the value.
      const name = error instanceof Error ? error.name : typeof error;
      throw new ValidationError(side, [{ path: "", reason: `could not be ${verb}: a codec threw ${name}` }]);
    }
  };
}
