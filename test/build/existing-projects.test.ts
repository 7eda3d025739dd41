// What a project brings along from esbuild, from layers and from its framework.

import { expect, setDefaultTimeout, test } from "bun:test";
import { existsSync, readdirSync } from "node:fs";
import { Sandbox } from "bunstrap/testing";
import { sharedBunFile } from "../../src/tools/build/artifacts/shared-bun.js";
import { HOST_TARGET } from "../../src/tools/build/options.js";
import { urlEvent } from "../support/events.js";
import { deployed, pkg, resultOf } from "../support/projects.js";
import { cli, folder, HANG_MS, run, testWith } from "../support/tools.js";

setDefaultTimeout(HANG_MS);

const build = (cwd, ...args) => cli(["build", "--no-zip", "--package=shared", ...args], { cwd });

const FROM_ESBUILD = {
  "bunfig.toml":
    'preload = ["./absent.ts"]\n[define]\nVERSION = "\\"1\\""\nSTAGE = "\'dev\'"\n[loader]\n".sql" = "text"\n',
  "index.ts": `import query from "./q.sql"; import logo from "./logo.png"; import made from "virtual:made"; import old from "./old.cjs";
    export const handler = async () => [VERSION, STAGE, query, logo, made, old];`,
  "old.cjs": "module.exports = { STAGE, region: process.env.REGION };",
  "q.sql": "select 1",
  "logo.png": Uint8Array.of(0, 255),
  "plugin.mjs": `export default [{ name: "made", setup(build) {
    build.onDispose(() => {});
    build.onResolve({ filter: /^virtual:/ }, ({ path }) => ({ path, namespace: "made" }));
    build.onLoad({ filter: /./, namespace: "made" }, () => ({ contents: "export default 7", loader: "js" }));
  } }];`,
};
const FLAGS = [
  '--define=STAGE="prod"',
  '--define=process.env.REGION="north"',
  "--loader=.png=base64",
  "--plugin=plugin.mjs",
];
const EXPECTED = ["1", "prod", "select 1", "AP8=", 7, { STAGE: "prod", region: "north" }];

test("defines, loaders and plugins work from flags and bunfig.toml, built or invoked", async () => {
  const { result, said } = await resultOf(FROM_ESBUILD, FLAGS);
  expect([result, said.includes("warning")]).toEqual([EXPECTED, false]);
  expect(JSON.parse((await cli(["invoke", ...FLAGS], { cwd: folder(FROM_ESBUILD) })).stdout)).toEqual(EXPECTED);
});

testWith("node")("they work for --target=node too", async () => {
  const cwd = folder(FROM_ESBUILD);
  await cli(["build", "--target=node", "--no-zip", ...FLAGS], { cwd });
  const call = 'import("./dist/index.mjs").then((it) => it.handler()).then((it) => console.log(JSON.stringify(it)))';
  expect(JSON.parse((await run(["node", "-e", call], { cwd })).stdout)).toEqual(EXPECTED);
});

test("an import that gives a path or a page in place of text is warned of, unless that was asked for", async () => {
  const cwd = folder({
    "index.ts": `import a from "./a.sql"; import b from "./b.html"; import c from "./c.hbs" with { type: "file" }; import d from "./d.png";
      export const handler = () => [a, b, c, d];`,
    ...{ "a.sql": "select 1", "b.html": "<p>", "c.hbs": "{{a}}", "d.png": Uint8Array.of(255) },
  });
  const advised = async (...args) => (await build(cwd, ...args)).stderr.match(/--loader \S+=text/g)?.sort() ?? [];
  expect(await advised()).toEqual(["--loader .html=text", "--loader .sql=text"]);
  expect(await advised("--loader=.sql=file", "--loader=.html=text")).toEqual([]);
});

test("an included file, folder or glob goes where it is told", async () => {
  const files = { "index.ts": "export default () => 1;", "a/one.txt": "", "a/b/two.txt": "", "x=y.txt": "" };
  const includes = ["a/one.txt=conf/1.txt", "a/one.txt=bin/", "a/b=deep", "a/**/*.txt=all", "x=y.txt"];
  const { task } = await resultOf(
    files,
    includes.map((it) => `--include=${it}`),
  );
  expect([...new Bun.Glob("**/*.txt").scanSync(task)].sort()).toEqual([
    "all/b/two.txt",
    "all/one.txt",
    "bin/one.txt",
    "conf/1.txt",
    "deep/two.txt",
    "x=y.txt",
  ]);
});

testWith("root")("code and packages in layers are found, from the bundle and from shipped packages", async () => {
  const cwd = folder({
    "tsconfig.json": '{"compilerOptions":{"paths":{"/opt/nodejs/mapped":["./mapped.ts"]}}}',
    "mapped.ts": 'export default "mapped";',
    "index.ts": `import util from "/opt/nodejs/util"; import mapped from "/opt/nodejs/mapped"; import esm from "@big/esm/part"; import user from "user";
      export const handler = () => [util, mapped, esm, require("big"), user];`,
    ...pkg("user", 'module.exports = __dirname && require("big");', { dependencies: { big: "1" } }),
    ...pkg("big", 'module.exports = "installed";'),
  });
  const opt = folder({
    "nodejs/util.js": 'module.exports = "util";',
    ...pkg("big", 'module.exports = "layer";', {}, {}, "nodejs/node_modules/big"),
    ...pkg(
      "@big/esm",
      'export default "part";',
      { type: "module", exports: { "./part": { import: "./index.js" } } },
      {},
      "nodejs/node_modules/@big/esm",
    ),
  });
  expect((await build(cwd, "--from-layer=big", "--from-layer=@big/*")).code).toBe(0);
  const bun = await sharedBunFile({ target: HOST_TARGET, pack: true }, { step() {} });
  const command = [
    "unshare",
    "--mount",
    "sh",
    "-c",
    'mount --bind "$0" /opt && exec "$@"',
    opt,
    bun,
    `${cwd}/dist/bootstrap`,
  ];
  await using lambda = await Sandbox.start({ command, cwd: `${cwd}/dist` });
  expect([(await lambda.invoke()).json(), readdirSync(`${cwd}/dist/node_modules`)]).toEqual([
    ["util", "mapped", "part", "layer", "layer"],
    ["user"],
  ]);
});

test("a framework's self-contained output is shipped whole, with the files beside it that it names", async () => {
  await using lambda = await deployed(
    {
      ".out/server/index.cjs": `const read = (path) => require("fs").readFileSync(require("path").join(__dirname, path), "utf8");
        const page = (name) => require("./pages/" + name);
        require("http").createServer((_, response) => response.end(page("home") + read("../public/a.txt"))).listen(process.env.PORT);`,
      ".out/server/pages/home.js": 'module.exports = require(["vi", "ew"].join(""));',
      ".out/public/a.txt": " and a file",
      ".out/secret.txt": "",
      ...pkg("view", 'module.exports = "a page";', {}, {}, ".out/server/node_modules/view"),
    },
    [".out/server/index.cjs", "--server"],
  );
  expect((await lambda.invoke(await urlEvent("/"))).text()).toContain("a page and a file");
  expect(existsSync(`${lambda.task}/.out/secret.txt`)).toBeFalse();
});

test("a switch from `shared` to `single` removes layer.zip", async () => {
  const cwd = folder({
    "index.ts": "export default () => 1;",
    "dist/layer.zip": "",
    "dist/bootstrap": `${"#!/opt/bootstrap\n".padEnd(32)}1.4.5 for x64`,
  });
  await cli(["build", "--target=node", "--no-zip"], { cwd });
  expect(existsSync(`${cwd}/dist/layer.zip`)).toBeFalse();
});

const HANDLER = { "index.ts": "export default () => 1;" };
const settings = (bunstrap) => ({ ...HANDLER, "package.json": JSON.stringify({ bunstrap }) });

test.each([
  [["--define=A=two words"], HANDLER, "must be JSON or a name"],
  [["--loader=sql=text"], HANDLER, "with its dot"],
  [["--loader=.sql=string"], HANDLER, 'no loader "string"'],
  [["--plugin=index.ts"], HANDLER, "must be a plugin"],
  [["--include=index.ts=../up.ts"], HANDLER, "outside the task root"],
  [["--external=a", "--from-layer=a"], HANDLER, "both --external and --from-layer"],
  [[], { "index.ts": 'import "absent";' }, "--from-layer"],
  [[], { "index.ts": 'import "absent";', ".pnp.cjs": "" }, "nodeLinker: node-modules"],
  [["--server"], { "index.ts": "export const entry = {}, routes = {}, assets = {};" }, "Write a server entry"],
  [["worker"], settings({ functions: { worker: {} } }), "Use --function worker"],
  [[], settings({ env: { PORT: 80 } }), '"env.PORT" in package.json must be a string'],
])("a mistake names the way out: %j (%#)", async (args, files, message) => {
  expect(await cli(["invoke", ...args], { cwd: folder(files) })).toMatchObject({
    code: 1,
    stderr: expect.stringContaining(message),
  });
});
