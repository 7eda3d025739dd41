// Each function here runs far from its project.

import { expect, setDefaultTimeout, test } from "bun:test";
import { readdirSync, renameSync, rmSync } from "node:fs";
import { Sandbox } from "bunstrap/testing";
import { executable } from "../support/lambda.js";
import { startRegistry } from "../support/registry.js";
import { CLI, cli, folder, HANG_MS, must, QEMU, ROOT, run, testWith } from "../support/tools.js";

setDefaultTimeout(HANG_MS);

async function unzipped(args, cwd, zip = "function.zip") {
  const [outdir, task] = [folder(), folder()];
  await using registry = startRegistry();
  expect(await cli(["build", ...args, `--outdir=${outdir}`], { cwd, env: registry.env })).toMatchObject({ code: 0 });
  await run(["unzip", "-q", `${outdir}/${zip}`, "-d", task]);
  rmSync(outdir, { recursive: true });
  return task;
}

const nested = (name, version, main, dependencies = {}) => ({
  [`${name}/package.json`]: JSON.stringify({ version, dependencies }),
  [`${name}/index.js`]: main,
});

testWith("unzip")(
  "included and embedded files, workers, child processes and external packages work [slow]",
  async () => {
    const project = folder({
      "src/index.ts": `
      import { readFileSync } from "node:fs";
      import { execFileSync } from "node:child_process";
      import outer from "outer";
      import embedded from "./embedded.bin" with { type: "file" };
      const read = (path) => readFileSync(path, "utf8");
      export const handler = async () => ({
        dirs: [__dirname, import.meta.dir, import.meta.dirname, process.cwd()],
        files: [read(__dirname + "/beside.txt"), read(new URL("./beside.txt", import.meta.url)), read("views/a/é.html"), read(embedded)],
        computed: (await import(import.meta.dir + "/plugin.ts")).default,
        worker: await new Promise((resolve) => { new Worker(new URL("./work.ts", import.meta.url)).onmessage = ({ data }) => resolve(data); }),
        child: execFileSync(process.execPath, ["--print", "6 * 7"], { env: { BUN_BE_BUN: "1" } }).toString().trim(),
        outer,
      });`,
      "src/beside.txt": "beside",
      "src/embedded.bin": "embedded",
      "src/plugin.ts": "export default 'plugin';",
      "src/work.ts": "postMessage('worked' as string);",
      "views/a/é.html": "view",
      ...nested("node_modules/outer", "1.0.0", "module.exports = [require('shared'), require('inner')];", {
        shared: "1",
        inner: "1",
      }),
      ...nested("node_modules/inner", "1.0.0", "module.exports = require('shared');", { shared: "2" }),
      ...nested("node_modules/shared", "1.0.0", "module.exports = 1;"),
      ...nested("node_modules/inner/node_modules/shared", "2.0.0", "module.exports = 2;"),
    });
    const includes = ["src/*.txt", "src/work.ts", "src/plugin.ts", "views"].map((it) => `--include=${it}`);
    // Zipping a whole Bun takes seconds, so the zip is that of a shared build, and the executable is put in afterwards.
    await must([...CLI, "build", ...includes, "--external=outer", "--no-zip", "--outdir=single"], { cwd: project });
    const task = await unzipped([...includes, "--external=outer", "--package=shared"], project);
    renameSync(`${project}/single/bootstrap`, `${task}/bootstrap`);
    rmSync(project, { recursive: true });
    await using lambda = await Sandbox.start({ command: `${task}/bootstrap` });
    expect((await lambda.invoke()).json()).toEqual({
      dirs: [task, task, task, task],
      files: ["beside", "beside", "view", "embedded"],
      computed: "plugin",
      worker: "worked",
      child: "42",
      outer: [1, 2],
    });
  },
);

for (const [arch, prefix] of [
  ["x64", []],
  ["arm64", QEMU],
]) {
  testWith(...(prefix.length > 0 ? [QEMU[0], `${QEMU[2]}/lib/libstdc++.so.6`] : []))(
    `sharp works on ${arch}, with only that architecture's binaries`,
    async () => {
      const task = folder();
      await using registry = startRegistry();
      const flags = [`--target=bun-linux-${arch}`, "--package=shared", "--no-zip", `--outdir=${task}`];
      await must([...CLI, "build", "test/fixtures/sharp.ts", ...flags], { env: registry.env });
      expect(
        readdirSync(`${task}/node_modules/@img`)
          .filter((name) => name.startsWith("sharp"))
          .sort(),
      ).toEqual([`sharp-libvips-linux-${arch}`, `sharp-linux-${arch}`]);
      await using lambda = await Sandbox.start({
        command: [...prefix, await executable(null, { target: `bun-linux-${arch}` }), `${task}/bootstrap`],
        cwd: task,
        initTimeoutMs: 60_000,
      });
      expect((await lambda.invoke()).json()).toEqual([arch, "webp", 4, 2]);
    },
  );
}

testWith("unzip")("layer.zip holds the runtime alone [slow]", async () => {
  expect(readdirSync(await unzipped(["--layer"], ROOT, "layer.zip"))).toEqual(["bootstrap"]);
});

test("a stale zip does not outlive its executable", async () => {
  const cwd = folder({ "index.ts": "export default () => 1;", "dist/function.zip": "old" });
  await cli(["build", "--package=shared", "--no-zip"], { cwd });
  expect(readdirSync(`${cwd}/dist`)).toEqual(["bootstrap"]);
});

test("a build removes the files that the last one shipped, and no others", async () => {
  const cwd = folder({ "index.ts": "export default () => 1;", "a/b/c": "", "dist/mine": "" });
  await cli(["build", "--package=shared", "--no-zip", "--include=a"], { cwd });
  expect(readdirSync(`${cwd}/dist/a/b`)).toEqual(["c"]);
  await cli(["build", "--package=shared", "--no-zip"], { cwd });
  expect(readdirSync(`${cwd}/dist`).sort()).toEqual(["bootstrap", "mine"]);
});
