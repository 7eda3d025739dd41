// The few changes that the build makes to source text must leave all else as it was.

import { expect, setDefaultTimeout, test } from "bun:test";
import { defineEdits } from "../../src/tools/build/bundler/defines.js";
import { applyEdits } from "../../src/tools/build/scan/edits.js";
import { urlEvent } from "../support/events.js";
import { deployed, pkg, resultOf } from "../support/projects.js";
import { HANG_MS } from "../support/tools.js";

setDefaultTimeout(HANG_MS);

test.each([
  ["let n = 1\nDEBUG && n++\nreturn n", 2],
  ["function f(DEBUG) { return DEBUG; } return [f(2), DEBUG]", [2, true]],
  ["function f(DEBUG = 3, [a, ...b] = []) { return DEBUG; } return f()", 3],
  ["try { throw 4; } catch (DEBUG) { return DEBUG; }", 4],
  ["{ const { a: [DEBUG] } = { a: [5] }; } if (DEBUG) DEBUG || 0; else return; return { DEBUG }", { DEBUG: true }],
])("a constant replaces only the global of its name in: %s", (source, result) => {
  expect(new Function(applyEdits(source, defineEdits(source, { DEBUG: "true" })))()).toEqual(result);
});

test("text, exports and variables that look like imports or paths are left alone", async () => {
  const { result } = await resultOf({
    "package.json": '{"dependencies":{"driver":"1","pg":"1"}}',
    "index.ts": `import "ws"; import help from "help"; import driver from "driver"; import { require as a } from "./a.mjs"; import { require as b, c } from "./b.mjs";
      interface Reply {} export default Reply;
      export const handler = async () => ['SELECT * FROM "ws"', help, driver, typeof a, typeof b, c];`,
    "a.mjs": 'import { createRequire } from "node:module"; export const require = createRequire(import.meta.url);',
    "b.mjs": `import { createRequire } from "node:module"; const require = createRequire(new URL(import.meta.url));
      export { require }; export const c = require("./c.cjs");`,
    "c.cjs": "module.exports = 3;",
    ...pkg("ws", ""),
    ...pkg("pg", 'module.exports = "pg";'),
    ...pkg(
      "help",
      'module.exports = require("fs").readFileSync(`${__dirname}/docs/help.txt`, "utf8");',
      {},
      { "docs/help.txt": "help" },
    ),
    ...pkg(
      "driver",
      `import { createRequire } from "node:module"; const [__dirname] = ["own"]; const load = createRequire(import.meta.url);
      export default [__dirname, load("pg")];`,
      { type: "module", peerDependencies: { pg: "1" }, peerDependenciesMeta: { pg: { optional: true } } },
    ),
  });
  expect(result).toEqual(['SELECT * FROM "ws"', "help", ["own", "pg"], "function", "function", 3]);
});

test("a server that listens unless it is imported, listens", async () => {
  const source = 'if (require.main !== module) exports.app = 1; else Bun.serve({ fetch: () => new Response("up") });';
  await using lambda = await deployed({ "index.cjs": source }, ["--server"]);
  expect((await lambda.invoke(await urlEvent("/"))).json().body).toBe("up");
});
