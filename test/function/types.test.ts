import { expect, setDefaultTimeout, test } from "bun:test";
import { HANG_MS, ROOT } from "../support/tools.js";
import { typeErrors } from "../support/tsc.js";

setDefaultTimeout(HANG_MS);

test("types are inferred, and mistakes do not compile", async () => {
  expect(await typeErrors([`${ROOT}/test/fixtures/types.ts`])).toBe("");
});

test("`handle` above `init` gives an error that says what to do", async () => {
  const path = `${ROOT}/.cache/handle-above-init.ts`;
  await Bun.write(
    path,
    `import { defineFunction } from "bunstrap";
    defineFunction({ handle: (_, { app }) => app, init: (env) => ({ region: env.region }) });`,
  );
  expect(await typeErrors([path])).toContain("WriteInitAboveHandle");
});
