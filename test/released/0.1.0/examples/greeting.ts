import { defineFunction } from "bunstrap";
import Type from "typebox";

export default defineFunction({
  input: Type.Object({ name: Type.String({ minLength: 1 }) }),
  init: (env) => ({
    word: env.get("GREETING").orElse("Hello"),
    marks: env.get("EXCLAMATION_MARKS").asNumber().orElse(1),
  }),
  handle: ({ name }, { app }) => ({ greeting: `${app.word}, ${name}${"!".repeat(app.marks)}` }),
});
