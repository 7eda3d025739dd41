import { expect, test } from "bun:test";
import { invoke } from "bunstrap/testing";
import greet from "./index.js";

test("greets by name", async () => {
  expect(await invoke(greet, { name: "Ada" })).toEqual({ greeting: "Hello, Ada!" });
});

test("takes its word from the environment", async () => {
  expect(await invoke(greet, { name: "Ada" }, { env: { GREETING: "Hi" } })).toEqual({ greeting: "Hi, Ada!" });
});

test("refuses an empty name", async () => {
  await expect(invoke(greet, { name: "" })).rejects.toThrow("/name");
});
