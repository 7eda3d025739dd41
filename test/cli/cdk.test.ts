import { expect, setDefaultTimeout } from "bun:test";
import { readFileSync } from "node:fs";
import { Sandbox } from "bunstrap/testing";
import { elfArchitecture } from "../../src/tools/build/pack/elf.js";
import { folder, HANG_MS, ROOT, run, testWith } from "../support/tools.js";

setDefaultTimeout(HANG_MS);

async function synthesize(source) {
  const cwd = folder({ "index.ts": source });
  return { cwd, ...(await run(["node", `${ROOT}/test/fixtures/cdk-app.mjs`, "out", "index.ts"], { cwd })) };
}

testWith("node")("a CDK app on Node synthesizes functions, each with its own working executable", async () => {
  const { cwd, code } = await synthesize("export const first = () => 1, second = () => 2;");
  expect(code).toBe(0);
  const resources = Object.entries(JSON.parse(readFileSync(`${cwd}/out/Shop.template.json`)).Resources);
  const find = (id) => resources.find(([key, { Type }]) => key.startsWith(id) && Type === "AWS::Lambda::Function")[1];
  const bootstrap = (id) => `${cwd}/out/${find(id).Metadata["aws:asset:path"]}/bootstrap`;

  expect(find("First").Properties).toMatchObject({ Runtime: "provided.al2023", Architectures: ["x86_64"], Timeout: 9 });
  expect([find("Arm").Properties.Architectures, elfArchitecture(readFileSync(bootstrap("Arm")))]).toEqual([
    ["arm64"],
    "arm64",
  ]);
  for (const [index, id] of ["First", "Second"].entries()) {
    await using lambda = await Sandbox.start({ command: bootstrap(id) });
    expect((await lambda.invoke()).json()).toBe(index + 1);
  }
});

testWith("node")("a build error fails the synthesis, and says where", async () => {
  expect(await synthesize("export const first = (;")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("index.ts:1:"),
  });
});
