// A build is taken from the cache only if nothing that could change it has changed.

import { expect, setDefaultTimeout, test } from "bun:test";
import {
  cpSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  symlinkSync,
  utimesSync,
  writeFileSync,
} from "node:fs";
import { dirname } from "node:path";
import { inflateRawSync } from "node:zlib";
import fc from "fast-check";
import { deflate } from "../../src/tools/build/artifacts/deflate.js";
import { leftOpen } from "../../src/tools/build/artifacts/open-deflate.js";
import { cachedFile } from "../../src/tools/cache.js";
import { pkg } from "../support/projects.js";
import { CLI, cli, folder, HANG_MS, must, property, ROOT, run, spawnCli } from "../support/tools.js";

setDefaultTimeout(HANG_MS);

const PROJECT = {
  "package.json": "{}",
  "tsconfig.json": '{"extends":"./base.json"}',
  "base.json": '{"compilerOptions":{"paths":{"~/*":["./first/*","./second/*"]}}}',
  "src/index.ts": `import a from "./a"; import folder from "./folder"; import mapped from "~/deep/mapped"; import linked from "./linked.js";
    import stage from "./stage/config"; import ofWorkspace from "workspace/part";
    import bundled from "bundled"; import query from "./query.sql"; import data from "./data.json";
    export const handler = () => [a, folder, mapped, linked, stage, ofWorkspace, bundled, query, data, STAGE];`,
  "src/a.js": 'export default "a";',
  "src/folder/index.ts": 'export default "folder";',
  "src/query.sql": "select",
  "src/data.json": "1",
  "second/deep/mapped.ts": 'export default "mapped";',
  "third/deep/mapped.ts": 'export default "NEW";',
  "targets/old.js": 'export default "old";',
  "targets/other.js": 'export default "NEW";',
  "stages/test/config.ts": 'export default "test";',
  "stages/prod/config.ts": 'export default "NEW";',
  "workspace/package.json": '{"name":"workspace"}',
  "workspace/part/index.ts": 'export default "part";',
  "pages/one.txt": "page",
  ...pkg(
    "bundled",
    'let more; try { more = require("optional"); } catch {} module.exports = [require("./part"), more];',
    {},
    {
      "part/index.js": 'module.exports = "part";',
      "other.js": 'module.exports = "NEW";',
    },
  ),
};
const FLAGS = ["--target=node", "--no-zip", "--define=STAGE=1", "--loader=.sql=text", "--include=pages/*.txt"];
const [ESM, CJS] = ['export default "NEW";', 'module.exports = "NEW";'];

function write(cwd, files) {
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(`${cwd}/${name}`), { recursive: true });
    writeFileSync(`${cwd}/${name}`, text);
  }
}

function project(files = {}) {
  const cwd = folder({ ...PROJECT, ...files });
  symlinkSync("../targets/old.js", `${cwd}/src/linked.js`);
  symlinkSync("../stages/test", `${cwd}/src/stage`);
  symlinkSync("../workspace", `${cwd}/node_modules/workspace`);
  const build = async (flags = [], env = {}) => {
    const { code, stderr } = await cli(["build", ...FLAGS, ...flags], { cwd, env });
    expect(code, stderr).toBe(0);
    const names = [...new Bun.Glob("**").scanSync({ cwd: `${cwd}/dist`, dot: true })].sort();
    return {
      isReused: stderr.includes("Unchanged"),
      stderr,
      text: names.map((name) => readFileSync(`${cwd}/dist/${name}`, "latin1")).join(),
    };
  };
  return { cwd, build };
}

/** Each brings the word NEW into the output once more. */
const CHANGES = {
  "a source": { "src/a.js": ESM },
  "a data file": { "src/data.json": '"NEW"' },
  "a file with a loader": { "src/query.sql": "NEW" },
  "a file that wins by its extension": { "src/a.ts": 'export default "NEW NEW";' },
  "a file that wins over a folder": { "src/folder.ts": ESM },
  "a link that leads elsewhere": (cwd) =>
    rmSync(`${cwd}/src/linked.js`) ?? symlinkSync("../targets/other.js", `${cwd}/src/linked.js`),
  "a folder's link that leads elsewhere": (cwd) =>
    rmSync(`${cwd}/src/stage`) ?? symlinkSync("../stages/prod", `${cwd}/src/stage`),
  "a file that wins in a workspace": { "workspace/part.ts": ESM },
  "what tsconfig.json extends": { "base.json": PROJECT["base.json"].replace("second", "third") },
  "a file that wins by tsconfig.json": { "first/deep/mapped.ts": 'export default "NEW NEW";' },
  "a package, edited in place with its size and time kept"(cwd) {
    const path = `${cwd}/node_modules/bundled/part/index.js`;
    const { atime, mtime } = statSync(path);
    writeFileSync(path, 'module.exports = "NEW ";');
    utimesSync(path, atime, mtime);
  },
  "a file that wins inside a package": { "node_modules/bundled/part.js": 'module.exports = "NEW NEW";' },
  "an optional package": pkg("optional", CJS),
  "a package's manifest": {
    "node_modules/bundled/package.json": '{"main":"all.js"}',
    "node_modules/bundled/all.js": 'module.exports = [require("./index.js"), require("./other.js")];',
  },
  "a nearer package": pkg("bundled", `module.exports = "${"NEW ".repeat(9)}";`, {}, {}, "src/node_modules/bundled"),
  "a new included file": { "pages/two.txt": "NEW" },
};

test("each kind of input makes a new build, with the bytes of one that had no cache", async () => {
  const { cwd, build } = project();
  const count = ({ text }) => text.split("NEW").length;
  let last = await build();
  for (const [change, files] of Object.entries(CHANGES)) {
    expect([change, await build()]).toMatchObject([change, { isReused: true, text: last.text }]);
    if (typeof files === "function") files(cwd);
    else write(cwd, files);
    const next = await build();
    expect([change, next.isReused, count(next) > count(last)]).toEqual([change, false, true]);
    last = next;
  }
  expect(await build([], { BUNSTRAP_CACHE_DIR: folder() })).toMatchObject({ isReused: false, text: last.text });

  write(cwd, { "src/unrelated.ts": "", "notes.md": "", "pages/one.txt": "An included file is read each time" });
  expect(await build()).toMatchObject({ isReused: true, text: expect.stringContaining("is read each time") });
  expect(await build(['--define=STAGE="flagged"'])).toMatchObject({
    isReused: false,
    text: expect.stringContaining("flagged"),
  });
});

test.each([
  ["a plugin", { "plugin.ts": 'export default { name: "any", setup() {} };' }, ["--plugin=plugin.ts"]],
  [
    "a macro",
    {
      "src/a.js": 'import { now } from "./macro.ts" with { type: "macro" }; export default now();',
      "src/macro.ts": "export const now = () => Date.now();",
    },
    [],
  ],
])("what %s decides is built each time", async (_, files, flags) => {
  const { build } = project(files);
  expect([(await build(flags)).isReused, (await build(flags)).isReused]).toEqual([false, false]);
});

test("another Bun, and another bunstrap, build anew [slow]", async () => {
  const { cwd, build } = project();
  await build();
  expect((await build(["--bun=1.4.2"])).isReused).toBeFalse();

  const copy = folder();
  for (const name of ["src", "bootstrap", "package.json"])
    cpSync(`${ROOT}/${name}`, `${copy}/${name}`, { recursive: true });
  symlinkSync(`${ROOT}/node_modules`, `${copy}/node_modules`);
  const said = async () =>
    (await run([...CLI.map((word) => word.replace(`${ROOT}/src`, `${copy}/src`)), "build", ...FLAGS], { cwd })).stderr;
  await said();
  expect(await said()).toContain("Unchanged");
  write(copy, { "bootstrap/task.ts": `${readFileSync(`${ROOT}/bootstrap/task.ts`)}\n// Edited` });
  expect(await said()).toContain("Compiling");
});

test("a damaged entry is made again, two builds at once agree, warnings come again, and the cache keeps to its size", async () => {
  const { cwd, build } = project({ "src/a.js": 'export default require("fs").readFileSync("third/deep/mapped.ts");' });
  const env = { BUNSTRAP_CACHE_DIR: folder() };
  const built = `${env.BUNSTRAP_CACHE_DIR}/v1/built`;
  await Promise.all(
    ["one", "two"].map((name) =>
      must([...CLI, "build", "--target=node", "--loader=.sql=text", `--outdir=${name}`], { cwd, env }),
    ),
  );
  expect(readFileSync(`${cwd}/one/function.zip`)).toEqual(readFileSync(`${cwd}/two/function.zip`));

  const first = await build([], env);
  expect(await build([], env)).toMatchObject({
    isReused: true,
    stderr: expect.stringContaining("which is not shipped"),
  });
  for (const name of readdirSync(built))
    writeFileSync(`${built}/${name}`, readFileSync(`${built}/${name}`).fill(0, 5000, 5010));
  expect(await build([], env)).toMatchObject({ isReused: false, text: first.text });

  const sizes = () => readdirSync(built).map((name) => statSync(`${built}/${name}`).size);
  expect(sizes()).toHaveLength(2);
  await build([], { ...env, BUNSTRAP_CACHE_MB: String((Math.max(...sizes()) + 1) / 2 ** 20) });
  expect([sizes().length, (await build([], env)).isReused]).toEqual([1, true]);
});

test("an entry that has lost its file is made again", async () => {
  const file = () => cachedFile("test-of-a-lost-file", "a", (place) => Bun.write(`${place}/a`, "whole"));
  rmSync(await file());
  expect(readFileSync(await file(), "utf8")).toBe("whole");
});

test("Ctrl-C in a download leaves no copy of .npmrc", async () => {
  const asked = Promise.withResolvers();
  await using registry = Bun.serve({
    hostname: "127.0.0.1",
    port: 0,
    fetch: () => asked.resolve() ?? new Promise(() => {}),
  });
  const cwd = folder({
    "index.ts": "export default 1;",
    ".npmrc": `registry=${registry.url}\n_authToken=hunter2`,
    "bunfig.toml": `install.registry = "${registry.url}"`,
  });
  const env = { PATH: process.env.PATH, HOME: folder(), BUNSTRAP_CACHE_DIR: folder() };
  const child = Bun.spawn([...CLI, "build", "--bun=1.4.99"], { cwd, env, detached: true, stderr: "ignore" });
  await asked.promise;
  process.kill(-child.pid, "SIGINT");
  await child.exited;
  await registry.stop(true);
  expect((await run(["grep", "-rl", "hunter2", env.BUNSTRAP_CACHE_DIR])).code).toBe(1);
});

test("streams of deflate can be joined, whatever blocks they have", () => {
  const repeated = fc
    .tuple(fc.uint8Array({ maxLength: 3000, size: "max" }), fc.nat(40))
    .map(([bytes, times]) => Buffer.concat(Array(times).fill(bytes)));
  const text = fc.lorem({ maxCount: 20_000, size: "max" }).map((words) => Buffer.from(words));
  const pieces = fc.array(fc.oneof(repeated, text, fc.uint8Array()), { maxLength: 4 });
  fc.assert(
    fc.property(pieces, fc.constantFrom(0, 1, 6, 10), (all, level) => {
      const open = all.map((piece) => leftOpen(Bun.deflateSync(piece, { level, library: "libdeflate" })));
      expect(
        inflateRawSync(Buffer.concat([...open, ...deflate(new Uint8Array(), 6)])).equals(Buffer.concat(all)),
      ).toBeTrue();
    }),
    property(40),
  );
});

test("the command line's own process builds too", async () => {
  const { stdout, code } = await spawnCli(["build", ...FLAGS], { cwd: project().cwd });
  expect([code, stdout]).toEqual([0, expect.stringContaining("dist/index.mjs")]);
});
