import { expect, setDefaultTimeout, test } from "bun:test";
import { pkg, resultOf } from "../support/projects.js";
import { HANG_MS } from "../support/tools.js";

setDefaultTimeout(HANG_MS);

test("the entry follows tsconfig.json, and JSX is compiled for production whatever the builder's NODE_ENV", async () => {
  const { result } = await resultOf(
    {
      "tsconfig.json": JSON.stringify({
        compilerOptions: { experimentalDecorators: true, jsx: "react-jsx", jsxImportSource: "view" },
      }),
      "index.tsx": `let key; const note = (_, name) => { key = name; };
        class Row { @note id; }
        export const handler = () => [key, <p />];`,
      ...pkg(
        "view",
        "",
        {},
        {
          "jsx-runtime.js": 'exports.jsx = () => "production";',
          "jsx-dev-runtime.js": 'exports.jsxDEV = () => "development";',
        },
      ),
    },
    [],
    { buildEnv: { NODE_ENV: "development" } },
  );
  expect(result).toEqual(["id", "production"]);
});

test("classes keep their names, for decorators and static fields too, in packages as in the user's code", async () => {
  const module = `
    const Object = {}, names = [];
    const entity = (it) => void names.push(it.name);
    @entity class Table { static own = this.name; }
    class S3 {}
    const Row = class {};
    function Older() { this.kind = this.constructor.name; }
    class Named { static name() { return "mine"; } }
    export default [...names, Table.own, S3.name, Row.name, new Older().kind, Named.name()];`;
  const { result } = await resultOf({
    "tsconfig.json": '{"compilerOptions":{"experimentalDecorators":true}}',
    "index.ts":
      'import a from "./a.js"; import b from "./b.js"; import c from "errors"; export const handler = () => [a, b, c];',
    "a.ts": module,
    "b.ts": module,
    ...pkg("errors", "class Table extends Error {} module.exports = new Table().constructor.name;"),
  });
  const names = ["Table", "Table", "S3", "Row", "Older", "mine"];
  expect(result).toEqual([names, names, "Table"]);
});

test("a `require` from createRequire finds the user's modules, bundled or included", async () => {
  const { result } = await resultOf(
    {
      "index.mjs": `import { createRequire } from "node:module"; import other from "./lib/other.mjs";
        const require = createRequire(import.meta.url);
        export const handler = () => [require("./a.cjs"), require("./included.cjs"), typeof { require }.require.resolve, other];`,
      "lib/other.mjs": `import m, { createRequire as make } from "module"; import { fileURLToPath } from "url";
        const load = m.createRequire(import.meta.url);
        const other = make(fileURLToPath(import.meta.url)); export default load("./b.json") + other("./b.json");`,
      "a.cjs": 'module.exports = "a";',
      "lib/b.json": '"b"',
      "included.cjs": "module.exports = __filename.split('/').at(-1);",
    },
    ["--include=included.cjs"],
  );
  expect(result).toEqual(["a", "included.cjs", "function", "bb"]);
});

test("a nested module that looks beside itself is warned of, as __dirname is the task root", async () => {
  const { result, said, task } = await resultOf(
    {
      "index.ts": 'export { handler } from "./mail/send.js";',
      "mail/send.ts": "export const handler = () => __dirname;",
      "mail/a.hbs": "",
    },
    ["--include=mail/a.hbs"],
  );
  expect([result, said]).toEqual([
    task,
    expect.stringContaining("warning: mail/send.ts looks for files beside itself"),
  ]);
});

test("a package can load another from the file that a stack trace names", async () => {
  const logger = `module.exports = (name) => {
    const [, file] = /([^ (]*index\\.ts):/.exec(new Error().stack);
    return require("module").createRequire(file)(name);
  };`;
  const project = {
    "index.ts": 'import load from "logger"; export const handler = () => [load("pretty")];',
    ...pkg("logger", logger),
    ...pkg("pretty", "module.exports = 1;"),
  };
  expect((await resultOf(project)).result).toEqual([1]);
});

test("an included .env is warned of, and a string that names a package is left alone", async () => {
  const project = {
    "index.ts": 'import "ws"; const requireScheme = (it) => it; export const handler = () => requireScheme("ws");',
    "data/.env": "KEY=1",
    ...pkg("ws", ""),
  };
  expect(await resultOf(project, ["--include=data"])).toMatchObject({
    result: "ws",
    said: expect.stringContaining("ships data/.env"),
  });
});
