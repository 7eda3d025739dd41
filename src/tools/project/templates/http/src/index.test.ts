import { expect, test } from "bun:test";
import app from "./index.js";

test("greets by name", async () => {
  const response = await app.request("/?name=Ada");
  expect(await response.json()).toEqual({ greeting: "Hello, Ada!" });
});
