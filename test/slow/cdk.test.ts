import { expect, setDefaultTimeout } from "bun:test";
import { readdirSync, readFileSync, symlinkSync } from "node:fs";
import { Sandbox } from "bunstrap/testing";
import { layerZip } from "../../src/tools/build/artifacts/shared-bun.js";
import { elfArchitecture } from "../../src/tools/build/executable/elf.js";
import { baseImage, sandboxIn, unpack } from "../support/images.js";
import { pkg } from "../support/projects.js";
import { folder, HANG_MS, must, ROOT, run, testWith } from "../support/tools.js";

setDefaultTimeout(HANG_MS);

async function synthesize(source, ...args) {
  const cwd = folder({ "index.ts": source });
  return { cwd, ...(await run(["node", `${ROOT}/test/fixtures/cdk-app.mjs`, "out", "index.ts", ...args], { cwd })) };
}

testWith(
  "node",
  "umoci",
  "skopeo",
  "root",
)("a CDK app on Node synthesizes working functions in each packaging", async () => {
  const { cwd, code } = await synthesize("export const first = () => 1, second = () => 2;", `oci:${await baseImage()}`);
  expect(code).toBe(0);
  const resources = Object.entries(JSON.parse(readFileSync(`${cwd}/out/Shop.template.json`)).Resources);
  const find = (id) => resources.find(([key, { Type }]) => key.startsWith(id) && Type === "AWS::Lambda::Function")[1];
  const bootstrap = (id) => `${cwd}/out/${find(id).Metadata["aws:asset:path"]}/bootstrap`;

  expect(find("First").Properties).toMatchObject({ Runtime: "provided.al2023", Architectures: ["x86_64"], Timeout: 9 });
  expect([find("Arm").Properties.Architectures, elfArchitecture(readFileSync(bootstrap("Arm")))]).toEqual([
    ["arm64"],
    "arm64",
  ]);
  for (const [index, id] of ["First", "Second", "Sharedfirst", "Sharedsecond"].entries()) {
    await using lambda = await Sandbox.start({ command: bootstrap(id) });
    expect((await lambda.invoke()).json()).toBe((index % 2) + 1);
  }

  const layers = resources.filter(([, { Type }]) => Type === "AWS::Lambda::LayerVersion");
  expect(layers).toHaveLength(1);
  for (const id of ["Sharedfirst", "Sharedsecond"]) expect(find(id).Properties.Layers).toEqual([{ Ref: layers[0][0] }]);
  const layer = await layerZip({ target: "bun-linux-x64", pack: true }, { step() {} });
  expect(layer.equals(readFileSync(`${cwd}/out/${layers[0][1].Metadata["aws:asset:path"]}`))).toBeTrue();

  expect(find("Image").Properties.PackageType).toBe("Image");
  const [{ source }] = Object.values(JSON.parse(readFileSync(`${cwd}/out/Shop.assets.json`)).dockerImages);
  const { root, process } = await unpack(`docker-archive:${cwd}/out/${source.executable.at(-1)}`);
  await using lambda = await sandboxIn(root, process.args);
  expect((await lambda.invoke()).json()).toBe(1);
});

testWith("node")("a build error fails the synthesis, and says where", async () => {
  expect(await synthesize("export const first = (;")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("index.ts:1:"),
  });
});

testWith("node")("a NodejsFunction's props and default entry work as they are, with the same logical ids", async () => {
  const cwd = folder({
    "package.json": '{"dependencies":{"kept":"1.0.0"}}',
    "package-lock.json": "{}",
    "app.mjs": readFileSync(`${ROOT}/test/fixtures/cdk-migration.mjs`),
    "app.orders.ts": `import query from "./q.sql"; import kept from "kept"; import sdk from "@aws-sdk/client-a"; import mapped from "~/mapped";
      export const main = async () => [STAGE, query, kept, sdk, mapped, await Bun.file("note.txt").text(), await import("in-layer").catch(({ message }) => message)];`,
    "tsconfig.lambda.json": '{"compilerOptions":{"paths":{"~/*":["./src/*"]}}}',
    ...{ "q.sql": "select 1", "note.txt": "copied", "src/mapped.ts": 'export default "mapped";', "layer/a": "" },
    ...pkg("kept", 'module.exports = "kept";'),
    ...pkg("@aws-sdk/client-a", 'module.exports = "sdk";'),
  });
  for (const [name, path] of [
    ["bunstrap", ROOT],
    ["aws-cdk-lib", `${ROOT}/node_modules/aws-cdk-lib`],
  ])
    symlinkSync(path, `${cwd}/node_modules/${name}`);
  const resources = async (kind) => {
    await must(["node", "app.mjs", kind], { cwd });
    return JSON.parse(readFileSync(`${cwd}/${kind}/Shop.template.json`)).Resources;
  };
  const [before, after] = [await resources("node"), await resources("runtime")];
  expect(Object.keys(after)).toEqual(Object.keys(before));
  const { Properties, Metadata } = Object.values(after).find(({ Type }) => Type === "AWS::Lambda::Function");
  expect(Properties).toMatchObject({
    Runtime: "custom",
    RuntimeConfig: { RuntimeAlias: expect.stringMatching(/^bun-1\.4\.5-x64-/) },
  });
  const task = `${cwd}/runtime/${Metadata["aws:asset:path"]}`;
  await using lambda = await Sandbox.start({ command: `${task}/bootstrap` });
  expect((await lambda.invoke()).json()).toEqual([
    "prod",
    "select 1",
    "kept",
    "sdk",
    "mapped",
    "copied",
    expect.stringContaining("Attach its layer"),
  ]);
  expect(readdirSync(`${task}/node_modules`)).toEqual(["kept"]);

  const { stderr } = await run(["node", "app.mjs", "single", '{"inject":["a.js"],"banner":"globalThis.a = 1"}'], {
    cwd,
  });
  expect(stderr).toContain("does not take bundling.banner, bundling.inject");
});
