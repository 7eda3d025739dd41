import { expect, setDefaultTimeout, test } from "bun:test";
import { HANG_MS, ROOT } from "../support/tools.js";
import { typeErrors } from "../support/tsc.js";

setDefaultTimeout(HANG_MS);

test("types are inferred, and mistakes do not compile", async () => {
  expect(await typeErrors([`${ROOT}/test/fixtures/types.ts`])).toBe("");
});
