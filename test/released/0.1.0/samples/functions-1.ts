import { defineFunction, mapError } from "bunstrap";
import Type from "typebox";

class UnknownGuest extends Error {}

export default defineFunction({
  input: Type.Object({ name: Type.String({ minLength: 1 }) }),
  output: Type.Object({ greeting: Type.String() }),
  init: (env) => ({ word: env.get("GREETING").orElse("Hello") }),
  handle: ({ name }, context) => {
    if (name === "Nobody") throw new UnknownGuest();
    return { greeting: `${context.app.word}, ${name}!` };
  },
  errors: [mapError(UnknownGuest, () => ({ greeting: "Who?" }))],
});
