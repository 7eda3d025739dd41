import { defineFunction, mapError, ValidationError } from "bunstrap";
import { z } from "zod";

export default defineFunction({
  input: z.object({ email: z.email() }),
  handle: ({ email }) => ({ statusCode: 200, body: email }),
  errors: [
    mapError(ValidationError, ({ source, issues }) => ({
      statusCode: source === "input" ? 400 : 500,
      body: JSON.stringify(issues),
    })),
  ],
});
