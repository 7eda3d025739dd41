import { expect, setDefaultTimeout } from "bun:test";
import { readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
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
    await using lambda = await Sandbox.start({
      command: bootstrap(id),
      env: { _HANDLER: find(id).Properties.Handler },
    });
    expect((await lambda.invoke()).json()).toBe((index % 2) + 1);
  }
  expect([bootstrap("First"), bootstrap("Sharedfirst")]).toEqual([bootstrap("Second"), bootstrap("Sharedsecond")]);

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

/** Synthesizes a stack whose body is given, in a project with `files`. */
async function stackOf(body, cwd) {
  writeFileSync(
    `${cwd}/app.cjs`,
    `const cdk = require("${ROOT}/node_modules/aws-cdk-lib"), { BunstrapFunction } = require("${ROOT}/lib/cdk/index.cjs");
    const app = new cdk.App({ outdir: "out", context: { "aws:cdk:enable-asset-metadata": true } }), stack = new cdk.Stack(app, "Shop");
    const add = (id, props) => new BunstrapFunction(stack, id, { entry: "index.ts", package: "runtime", ...props });
    ${body}; console.log(JSON.stringify(app.synth().stacks[0].messages.map(({ entry }) => entry.data)));`,
  );
  return run(["node", "app.cjs"], { cwd });
}
const TWO = { "index.ts": "export const handler = () => 1, other = () => 2;", "package-lock.json": "{}" };

testWith("node")("command hooks share one shell, so a `cd` keeps what follows out of the project", async () => {
  const cwd = folder({ ...TWO, "data/kept.txt": "" });
  const hooks =
    '{ beforeBundling: (_, out) => [`cd ${out}`, "mkdir data"], afterBundling: () => ["rm -r data", "test -f bootstrap"] }';
  expect((await stackOf(`add("A", { bundling: { commandHooks: ${hooks} } })`, cwd)).code).toBe(0);
  expect(readdirSync(`${cwd}/data`)).toEqual(["kept.txt"]);
  const failing = await stackOf(
    'add("A", { bundling: { commandHooks: { beforeBundling: () => [], afterBundling: () => ["false"] } } })',
    cwd,
  );
  expect([failing.code, failing.stderr]).toEqual([1, expect.stringContaining("A command hook for")]);
});

testWith("node")(
  "a tracer that would not start is warned of, the runtime's configuration is not, and a second run builds nothing",
  async () => {
    const cwd = folder(TWO);
    const body =
      'add("A", { environment: { NODE_OPTIONS: "--require ./trace.js" } }); add("B", { stream: true }).addEnvironment("AWS_LAMBDA_EXEC_WRAPPER", "/opt/otel")';
    const messages = JSON.parse((await stackOf(body, cwd)).stdout);
    expect(messages).toEqual(
      ["NODE_OPTIONS", "AWS_LAMBDA_EXEC_WRAPPER"].map((name) => expect.stringContaining(`has ${name}`)),
    );
    expect((await stackOf(body, cwd)).stderr).not.toContain("Compiling");
  },
);

testWith("node")("a function that shares its code keeps its handler", async () => {
  const body =
    'add("A", { handler: "handler" }); add("B", { handler: "other" }).node.defaultChild.handler = "wrapper.handler"';
  expect((await stackOf(body, folder(TWO))).stderr).toContain("finds its export by the handler bootstrap:other");
});

testWith("node")("a handler may name its file too", async () => {
  const cwd = folder({ "src/orders.ts": TWO["index.ts"], "package-lock.json": "{}" });
  await stackOf('add("A", { entry: "src/orders.ts", handler: "src/orders.other", package: "shared" })', cwd);
  const { Resources } = JSON.parse(readFileSync(`${cwd}/out/Shop.template.json`));
  const { Properties, Metadata } = Object.values(Resources).find(({ Type }) => Type === "AWS::Lambda::Function");
  const command = `${cwd}/out/${Metadata["aws:asset:path"]}/bootstrap`;
  await using lambda = await Sandbox.start({ command, env: { _HANDLER: Properties.Handler } });
  expect((await lambda.invoke()).json()).toBe(2);
});
