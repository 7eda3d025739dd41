import { expect, setDefaultTimeout, test } from "bun:test";
import { existsSync, readFileSync, statSync } from "node:fs";
import { Sandbox } from "bunstrap/testing";
import { executable } from "../support/lambda.js";
import { cli, folder, HANG_MS, run, testWith } from "../support/tools.js";

setDefaultTimeout(HANG_MS);

const HANDLER = "export const handler = async () => 1;";
const hash = (path) => Bun.hash(readFileSync(path));

for (const target of ["bun-linux-x64", "bun-linux-arm64"]) {
  testWith("unzip")(`build.ts zips examples/hello for ${target} within the direct-upload limit`, async () => {
    const outdir = folder();
    const { code, stdout, stderr } = await run([
      process.execPath,
      "run",
      "build.ts",
      `--target=${target}`,
      `--outdir=${outdir}`,
    ]);
    expect([code, stderr]).toEqual([0, expect.stringMatching(/Compiling|Unchanged/)]);
    expect(stderr).not.toContain("warning");
    expect(stdout).toMatch(/of 250\.0 MB[\s\S]*of 50\.0 MB[\s\S]*bunstrap deploy/);
    expect(statSync(`${outdir}/function.zip`).size).toBeLessThanOrEqual(52_428_800);
    expect((await run(["unzip", "-Z", `${outdir}/function.zip`])).stdout).toMatch(/^-rwxr-xr-x .* bootstrap$/m);
    await run(["unzip", "-q", "function.zip", "-d", "unzipped"], { cwd: outdir });
    expect(hash(`${outdir}/unzipped/bootstrap`)).toBe(hash(`${outdir}/bootstrap`));
  });
}

test("the same input gives the same bytes, in any folder, time zone and environment [slow]", async () => {
  const hashOf = async (file, flag, env) => {
    const cwd = folder({
      "index.ts": "export const handler = async () => [process.env.NODE_ENV, process.env.SECRET, __dirname];",
    });
    await cli(["build", flag], { cwd, env });
    return hash(`${cwd}/dist/${file}`);
  };
  const [one, other] = [
    { TZ: "Asia/Tokyo", NODE_ENV: "production", SECRET: "a" },
    { TZ: "UTC", SECRET: "b" },
  ];
  for (const built of [
    ["bootstrap", "--no-zip"],
    ["function.zip", "--package=shared"],
    ["function.zip", "--target=node"],
  ])
    expect(await hashOf(...built, one)).toBe(await hashOf(...built, other));
});

test("settings come from package.json, a flag wins, and the result explains itself outside Lambda", async () => {
  const bunstrap = { entry: "main.ts", handler: "first", outdir: "out", zip: false, package: "shared" };
  const cwd = folder({
    "package.json": JSON.stringify({ bunstrap }),
    "main.ts": "export const first = () => 1, second = () => 2;",
  });
  expect((await cli(["build", "--handler", "second"], { cwd })).code).toBe(0);
  expect(existsSync(`${cwd}/out/function.zip`)).toBeFalse();
  await using lambda = await Sandbox.start({ command: `${cwd}/out/bootstrap` });
  expect((await lambda.invoke()).json()).toBe(2);
  expect(await run([await executable("examples/hello/index.ts")])).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/AWS Lambda[\s\S]*bunstrap invoke/),
  });
});

test.each([
  [["absent.ts"], {}, "absent.ts does not exist"],
  [[], {}, "Name the entry file"],
  [["--nope"], { "index.ts": HANDLER }, "unknown option '--nope'"],
  [["--target=bun-darwin-arm64"], { "index.ts": HANDLER }, "bun-linux-x64, bun-linux-arm64, node"],
  [["--layer", "index.ts"], { "index.ts": HANDLER }, "holds no function"],
  [[], { "index.ts": HANDLER, "package.json": '{"bunstrap":{"trget":"node"}}' }, 'unknown bunstrap setting "trget"'],
  [
    [],
    { "index.ts": HANDLER, "package.json": '{"bunstrap":{"stream":"yes"}}' },
    '"stream" in package.json must be boolean',
  ],
  [[], { "index.ts": `import "./gone"; ${HANDLER}` }, 'index.ts:1:8: cannot find "./gone"'],
  [[], { "index.ts": `import "not-installed"; ${HANDLER}` }, "Install the package"],
  [[], { "index.ts": "export const handler = (;" }, "index.ts:1:"],
  [[], { "index.ts": "export const main = () => 1;" }, "--handler: main"],
  [[], { "index.ts": "// This exports the handler.\nexport const handlr = () => 1;" }, "--handler: handlr"],
  [["--target=node", "--outdir=."], { "index.mjs": HANDLER }, "overwrite your own index.mjs"],
  [["event.json"], { "event.json": "{}" }, "use --file"],
  [["--include", "absent"], { "index.ts": HANDLER }, "matches no file"],
  [["--external", "absent"], { "index.ts": HANDLER }, "absent is not installed"],
  [[], { "index.ts": "export const handler = (name) => import(`./${name}.js`);" }, "path is computed"],
  [[], { "index.ts": `new Worker(new URL("./work.ts", import.meta.url)); ${HANDLER}` }, "--include work.ts"],
  [["--target=node"], { "index.ts": "export const handler = () => Bun.version;" }, "Node lacks"],
  [
    ["--external", "addon"],
    { "index.ts": HANDLER, "node_modules/addon/package.json": "{}", "node_modules/addon/a.node": "Mach-O" },
    "no native addon for Linux on x64",
  ],
])("a mistake is a short error: %j (%#)", async (args, files, message) => {
  const cwd = folder(files);
  const { code, stderr } = await cli(["build", ...args], { cwd });
  const lines = stderr.slice(stderr.indexOf("error:")).trim().split("\n");
  expect([code, stderr]).toEqual([1, expect.stringContaining(message)]);
  expect(lines.length).toBeLessThanOrEqual(2);
  expect(existsSync(`${cwd}/dist`)).toBeFalse();
});
