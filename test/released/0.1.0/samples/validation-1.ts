import { defineFunction } from "bunstrap";
import Type from "typebox";

const Time = Type.Codec(Type.String({ format: "date-time" }))
  .Decode((text) => new Date(text))
  .Encode((date) => date.toISOString());

export default defineFunction({
  input: Type.Object({ from: Time, days: Type.Integer({ minimum: 1, default: 7 }) }),
  output: Type.Object({ until: Time }),
  handle: ({ from, days }) => ({ until: new Date(from.getTime() + days * 86_400_000) }),
});
