// Mistakes that a command must catch, each with the words that name the way out.

import { expect, setDefaultTimeout, test } from "bun:test";
import { readFileSync, writeFileSync } from "node:fs";
import { mockAws } from "../support/aws.js";
import { project, putFunction, QUICK } from "../support/deploy.js";
import { CLI, cli, folder, HANG_MS, until } from "../support/tools.js";

setDefaultTimeout(HANG_MS);

const HANDLER = "export const handler = async () => 1;";

test.each([
  [
    { PackageType: "Image", ImageConfigResponse: { ImageConfig: { Command: ["app.main"] } } },
    ["--package=image"],
    /overrides its image's entry point/,
  ],
  [{ DurableConfig: { ExecutionTimeout: 60 } }, [], /durable function.*--package=runtime/],
  [{ Environment: { Error: { ErrorCode: "KMSAccessDenied" } } }, [...QUICK, "--env=AB=1"], /would erase the others/],
])("a deploy to a function with %j is refused before any change", async (fields, flags, message) => {
  await using aws = mockAws();
  putFunction(aws, fields);
  expect(await project(aws).deploy(flags)).toMatchObject({
    code: 1,
    writes: [],
    stderr: expect.stringMatching(message),
  });
});

test("a deploy warns of tags that it cannot read, and of a public URL that its alias does not protect", async () => {
  await using aws = mockAws();
  putFunction(aws, { Runtime: "nodejs24.x", TagsError: { ErrorCode: "AccessDenied" } });
  aws.urls.orders = { AuthType: "NONE" };
  const { stderr } = await project(aws).deploy([...QUICK, "--alias=live", "--dry-run"]);
  expect(stderr).toMatch(/Cannot tell whether a stack owns orders[\s\S]*also has a public URL on \$LATEST/);
});

test.each([
  ["index.mjs", { "index.mjs": HANDLER }, []],
  [
    "node_modules/a/index.js",
    {
      "src/index.ts": `import "a"; ${HANDLER}`,
      "src/node_modules/a/index.js": "",
      "node_modules/a/index.js": "// mine",
    },
    ["--external=a"],
  ],
])("--outdir . does not overwrite the project's own %s", async (name, files, flags) => {
  const cwd = folder({ "package.json": "{}", "src/node_modules/a/package.json": "{}", ...files });
  const { code, stderr } = await cli(["build", "--target=node", "--outdir=.", ...flags], { cwd });
  expect([code, stderr]).toEqual([1, expect.stringContaining(`would overwrite your own ${name}`)]);
  expect(readFileSync(`${cwd}/${name}`, "utf8")).toBe(files[name]);
});

test("a build warns of included secrets, an addon that is not compiled, and an export that it cannot see", async () => {
  const cwd = folder({
    "index.ts": 'import "native"; export default { main: async () => 1 };',
    ".env": "KEY=1",
    ...{
      "node_modules/native/package.json": "{}",
      "node_modules/native/index.js": "globalThis.a = 1;",
      "node_modules/native/binding.gyp": "{}",
    },
  });
  const { stderr } = await cli(["build", "--target=node", "--no-zip", "--include=.env", "--handler=main"], { cwd });
  for (const words of [
    "ships .env, which may hold secrets",
    "native code that has not been compiled",
    "its default export must have that property",
  ])
    expect(stderr).toContain(words);
});

test("dev says when the settings have changed", async () => {
  const cwd = folder({ "package.json": "{}", "index.ts": HANDLER });
  await using _dev = Bun.spawn([...CLI, "dev", "--port=0"], { cwd, stderr: Bun.file(`${cwd}/log`) });
  const hasSaid = (words) => until(() => readFileSync(`${cwd}/log`, "utf8").includes(words));
  await hasSaid("Invoke API");
  writeFileSync(`${cwd}/package.json`, '{"bunstrap":{"memory":256}}');
  expect(await hasSaid("The settings have changed")).toBeTrue();
});
