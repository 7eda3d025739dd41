import { expect, test } from "bun:test";
import { invoke } from "bunstrap/testing";
import countdown from "./index.js";

test("streams three lines", async () => {
  expect(new TextDecoder().decode(await invoke(countdown, "{}"))).toBe("Ready\nSteady\nGo\n");
});
