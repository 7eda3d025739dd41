// Random graphs of modules must run in the order in which Node runs them, and see the same values.

import { expect, setDefaultTimeout } from "bun:test";
import { rmSync, writeFileSync } from "node:fs";
import fc from "fast-check";
import { DRIVER, filesOf, programs } from "../support/module-graphs.js";
import { answerOf, WAYS } from "../support/projects.js";
import { folder, HANG_MS, must, property, testWith } from "../support/tools.js";

setDefaultTimeout(HANG_MS);

/** Each build holds this many, as starting the compiler costs more than they do. */
const BATCH = 30;
const { numRuns: batches, seed } = property(1);

/** An eager program is imported by the function's entry, and the others by its handler. */
function entryOf(drawn) {
  const imports = drawn.filter(({ isEager }) => isEager).map(({ id }) => `import * as ${id} from "./${id}/m0.mjs";`);
  const loads = drawn.map(
    ({ id, isEager }) => `outcomeOf("${id}", () => ${isEager ? id : `import("./${id}/m0.mjs")`})`,
  );
  return `import { outcomeOf } from "./driver.mjs"; ${imports.join("\n")}
    export const handler = () => Promise.all([${loads.join(",\n")}]);`;
}

async function onNode(cwd, drawn) {
  writeFileSync(`${cwd}/index.mjs`, entryOf(drawn));
  const call = `process.on("unhandledRejection", () => {});
    import("./index.mjs").then((it) => it.handler()).then((it) => console.log(JSON.stringify(it)))`;
  return JSON.parse(await must(["node", "-e", call], { cwd }));
}

testWith("node").each(Object.keys(WAYS))("random programs do what they do on Node: %s", async (way) => {
  let compared = 0;
  for (let batch = 0; batch < batches; batch++) {
    const batchSeed = seed + batch * 10 + Object.keys(WAYS).indexOf(way);
    const drawn = fc
      .sample(programs, { numRuns: BATCH, seed: batchSeed, unbiased: true })
      .map((it, n) => ({ ...it, id: `p${n}` }));
    const cwd = folder(Object.assign({ "driver.mjs": DRIVER }, ...drawn.map((it) => filesOf(it, it.id))));
    // Node refuses some, such as one that imports a name which a module lacks.
    const tried = await onNode(
      cwd,
      drawn.map((it) => ({ ...it, isEager: false })),
    );
    const valid = drawn.filter((_, n) => !tried[n].error);
    const expected = await onNode(cwd, valid);
    const outcomes = await answerOf(cwd, way);
    for (const [n, program] of valid.entries()) {
      if (Bun.deepEquals(outcomes[n], expected[n])) continue;
      const files = Object.entries(filesOf(program, program.id)).map(([name, text]) => `// ${name}\n${text}`);
      const [ours, nodes] = [outcomes[n] ?? outcomes, expected[n]].map((it) => JSON.stringify(it));
      throw new Error([`Seed ${batchSeed} differs`, `Ours: ${ours}`, `Node: ${nodes}`, ...files].join("\n"));
    }
    compared += valid.length;
    rmSync(cwd, { recursive: true, force: true });
  }
  if (batches > 1) console.log(`${way}: ${compared} programs`);
  expect(compared).toBeGreaterThan((batches * BATCH) / 2);
});
