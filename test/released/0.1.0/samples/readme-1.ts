import { defineFunction } from "bunstrap";
import Type from "typebox";

export default defineFunction({
  input: Type.Object({ name: Type.String({ minLength: 1 }) }),
  handle: ({ name }) => ({ greeting: `Hello, ${name}!` }),
});
