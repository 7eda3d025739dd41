// Functions from one file are one build.

import { expect, setDefaultTimeout, test } from "bun:test";
import { readFileSync } from "node:fs";
import { Sandbox } from "bunstrap/testing";
import { mockAws } from "../support/aws.js";
import { project, ROLE } from "../support/deploy.js";
import { cli, folder, HANG_MS } from "../support/tools.js";

setDefaultTimeout(HANG_MS);

const NAMES = ["create", "list", "remove"];

const service = (settings, more = {}) => ({
  "orders.ts": NAMES.map((name) => `export const ${name} = async () => ["${name}", process.env._HANDLER];`).join("\n"),
  "package.json": JSON.stringify({
    name: "shop",
    bunstrap: {
      role: ROLE,
      entry: "orders.ts",
      ...settings,
      functions: { ...Object.fromEntries(NAMES.map((handler) => [handler, { handler }])), ...more },
    },
  }),
});

async function answerOf(command, _HANDLER) {
  await using lambda = await Sandbox.start({ command, env: { _HANDLER } });
  const outcome = await lambda.invoke();
  return outcome.error?.errorMessage ?? outcome.json();
}

test("`build` compiles them once, and each copy serves its own export with no handler setting", async () => {
  const cwd = folder(service({ package: "shared", zip: false }, { typo: { handler: "lsit" } }));
  const { code, stderr } = await cli(["build"], { cwd });
  expect([code, stderr.match(/Compiling/g).length]).toEqual([1, 2]);
  expect(stderr).toMatch(/Built \(3 of 4\)[\s\S]*typo: orders.ts has no export "lsit"/);
  for (const name of NAMES)
    expect(await answerOf(`${cwd}/dist/${name}/bootstrap`, "bootstrap:other")).toEqual([name, `orders.${name}`]);

  await cli(["build", "--function=list", "--outdir=alone"], { cwd });
  expect(readFileSync(`${cwd}/alone/list/bootstrap`).equals(readFileSync(`${cwd}/dist/list/bootstrap`))).toBeTrue();
});

test.each([Bun.version, "1.5.0"])("as whole executables of Bun %s too, whose total is said [slow]", async (bun) => {
  const cwd = folder(service({ bun }));
  const { stderr } = await cli(["build"], { cwd });
  expect(stderr).toMatch(/upload Bun 3 times, about 1\d\d MB in all\. With "package": "shared"/);
  expect(await answerOf(`${cwd}/dist/list/bootstrap`, "bootstrap")).toEqual(["list", "orders.list"]);
});

test("`deploy` uploads one zip, and sets each function's handler before code that needs it [slow]", async () => {
  await using aws = mockAws();
  const { cwd, deploy } = project(aws, service({}));
  await deploy(["orders.ts", "--name=shop-list", "--handler=list"]);
  expect([aws.functions["shop-list"].Handler, await answerOf(`${cwd}/dist/bootstrap`, "bootstrap:create")]).toEqual([
    "bootstrap",
    ["list", "orders.list"],
  ]);

  aws.directUploads.length = 0;
  const { writes } = await deploy();
  expect([writes.filter((it) => /Object|Update/.test(it)), aws.directUploads]).toEqual([
    ["PutObject", "UpdateConfiguration", "UpdateCode"],
    [],
  ]);
  expect(new Set(Object.values(aws.functions).map(({ CodeSha256 }) => CodeSha256)).size).toBe(1);
  for (const name of NAMES)
    expect((await answerOf(`${cwd}/dist/list/bootstrap`, aws.functions[`shop-${name}`].Handler))[0]).toBe(name);
  expect(await answerOf(`${cwd}/dist/list/bootstrap`, "bootstrap")).toContain(
    "Set this one's handler to bootstrap:NAME",
  );
  expect((await deploy(["--function=remove"])).writes).toEqual([]);
});
