import { defineFunction } from "bunstrap";
import Type from "typebox";

export default defineFunction({
  input: Type.Object({ name: Type.String({ minLength: 1 }) }),
  output: Type.Object({ greeting: Type.String() }),
  init: (env) => ({ word: env.get("GREETING").orElse("Hello") }),
  handle: ({ name }, context) => ({ greeting: `${context.app.word}, ${name}!` }),
});
