import { expect, test } from "bun:test";
import { defineFunction } from "bunstrap";
import { invoke } from "bunstrap/testing";
import Type from "typebox";

const greet = defineFunction({
  input: Type.Object({ name: Type.String({ minLength: 1 }) }),
  init: (env) => env.get("GREETING").get(),
  handle: ({ name }, context) => {
    console.info("Greeting", name);
    return `${context.app}, ${name}!`;
  },
});

test("greets", async () => {
  const env = { GREETING: "Hi" };
  const call = invoke(greet, { name: "Ada" }, { env });
  expect(await call).toBe("Hi, Ada!");
  expect(call.logs[0]).toContain("Greeting Ada");
  await expect(invoke(greet, { name: "" }, { env })).rejects.toThrow("/name");
});
