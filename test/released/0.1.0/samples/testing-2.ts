import { expect, test } from "bun:test";
import { Sandbox } from "bunstrap/testing";

test("the build survives a cut connection", async () => {
  await using lambda = await Sandbox.start({ command: "dist/bootstrap", env: { GREETING: "Hello" } });
  lambda.api.inject({ route: "response", cut: "after" });
  const outcome = await lambda.invoke({ name: "Ada" });
  expect(outcome.error).toBeUndefined();
  expect(outcome.json<object>()).toEqual({ greeting: "Hello, Ada!" });
});
