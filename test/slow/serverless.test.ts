// The plugin, under the real osls. That ignores AWS_ENDPOINT_URL in places, so it runs with no network.

import { expect, setDefaultTimeout, test } from "bun:test";
import { chmodSync, mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { Sandbox } from "bunstrap/testing";
import { unzipSync } from "fflate";
import Plugin from "../../lib/serverless/index.cjs";
import { runtimeAlias } from "../../src/tools/build/artifacts/runtime-alias.js";
import { dummyAws, folder, HANG_MS, ROOT, run, testWith } from "../support/tools.js";

setDefaultTimeout(HANG_MS);

const FILES = {
  "src/orders.api.ts":
    'import { readFileSync } from "node:fs"; export const main = async () => [STAGE, readFileSync("data/a.txt", "utf8")];',
  "src/plain.js": "exports.handler = async () => 1;",
  "data/a.txt": "data",
};

async function packaged(functions, { plugins = [], files = {} } = {}) {
  const config = {
    service: "shop",
    configValidationMode: "error",
    plugins: ["bunstrap/serverless", ...plugins],
    provider: {
      name: "aws",
      runtime: "nodejs22.x",
      layers: ["arn:aws:lambda:us-east-1:123456789012:layer:theirs:1"],
      deploymentBucket: "bucket",
    },
    package: { patterns: ["data/**", "!node_modules/**"], excludeDevDependencies: false },
    custom: { bunstrap: { package: "shared", define: { STAGE: '"dev"' } } },
    functions,
  };
  const cwd = folder({ ...FILES, ...files, "serverless.json": JSON.stringify(config) });
  mkdirSync(`${cwd}/node_modules`, { recursive: true });
  const installed = folder({
    "package.json": '{"name":"bunstrap","exports":{"./serverless":"./index.cjs"}}',
    "index.cjs": `module.exports = require("${ROOT}/lib/serverless/index.cjs");`,
  });
  symlinkSync(installed, `${cwd}/node_modules/bunstrap`);
  const env = { ...dummyAws("http://127.0.0.1:1"), HOME: folder(), SLS_TELEMETRY_DISABLED: "1" };
  return {
    cwd,
    ...(await run(["unshare", "--net", "node", `${ROOT}/node_modules/.bin/osls`, "package"], { cwd, env })),
  };
}

testWith("node", "root")(
  "`osls package` builds each Node function in each zip packaging, and leaves the others alone",
  async () => {
    const handler = "src/orders.api.main";
    const { cwd, code, stdout, stderr } = await packaged({
      single: { handler, bunstrap: { package: "single" } },
      shared: { handler },
      onRuntime: { handler, bunstrap: { package: "runtime" } },
      optsOut: { handler: "src/plain.handler", bunstrap: false },
      edge: {
        handler: "src/plain.handler",
        events: [{ cloudFront: { eventType: "origin-request", origin: "https://example.com" } }],
      },
      python: { handler: "app.main", runtime: "python3.13" },
    });
    expect(code, stdout + stderr).toBe(0);
    const { Resources } = JSON.parse(readFileSync(`${cwd}/.serverless/cloudformation-template-update-stack.json`));
    const of = (key) => Resources[`${key}LambdaFunction`].Properties;
    expect(["Single", "Shared", "OnRuntime", "OptsOut", "Python"].map((key) => of(key).Runtime)).toEqual([
      "provided.al2023",
      "provided.al2023",
      "custom",
      "nodejs22.x",
      "python3.13",
    ]);
    expect([of("Edge").Runtime, stdout + stderr]).toEqual([
      "nodejs22.x",
      expect.stringContaining("edge stays on Node.js"),
    ]);
    expect(of("OnRuntime").RuntimeConfig.RuntimeAlias).toStartWith("bun-1.4.5-x64-");
    const [theirs, { Ref }] = of("Shared").Layers;
    expect([theirs, Resources[Ref].Type]).toEqual([expect.stringContaining("theirs"), "AWS::Lambda::LayerVersion"]);

    for (const key of ["single", "shared", "onRuntime"]) {
      const task = folder(unzipSync(readFileSync(`${cwd}/.serverless/${key}.zip`)));
      chmodSync(`${task}/bootstrap`, 0o755);
      await using lambda = await Sandbox.start({ command: `${task}/bootstrap` });
      expect((await lambda.invoke()).json()).toEqual(["dev", "data"]);
    }
  },
);

testWith("node", "root")("a handler that names no file fails the package, by its function", async () => {
  const { code, stdout, stderr } = await packaged({ lost: { handler: "src/absent.handler" } });
  expect([code, stdout + stderr]).toEqual([
    1,
    expect.stringContaining("lost: The handler src/absent.handler names no file"),
  ]);
});

testWith("node", "root")(
  "functions from one file share a zip, one that stays on Node is bundled, and another plugin's is left to it",
  async () => {
    const files = {
      "src/two.ts": "export const first = (): number => 1, second = (): number => 2;",
      ".warm/index.js": "exports.warm = () => {};",
      "warm.zip": "",
      "warm.cjs": `module.exports = class { constructor({ service }) {
      const own = () => void Object.assign((service.functions.warm ??= { name: "warm", events: [] }), { handler: ".warm/index.warm" });
      this.hooks = { "after:package:initialize": own, "after:package:createDeploymentArtifacts": () => own() ?? (service.functions.warm.package = { individually: true, artifact: "warm.zip" }) }; } };`,
    };
    const environment = { NODE_OPTIONS: "--import ./trace.mjs" };
    const { cwd, code, stdout, stderr } = await packaged(
      {
        first: { handler: "src/two.first", environment },
        second: { handler: "src/two.second" },
        stays: { handler: "src/orders.api.main", bunstrap: false },
      },
      { files, plugins: ["./warm.cjs"] },
    );
    expect([code, stdout + stderr]).toEqual([0, expect.stringContaining("first has NODE_OPTIONS")]);
    const { Resources } = JSON.parse(readFileSync(`${cwd}/.serverless/cloudformation-template-update-stack.json`));
    const [first, second, stays, warm] = ["First", "Second", "Stays", "Warm"].map(
      (key) => Resources[`${key}LambdaFunction`].Properties,
    );
    expect([second.Code, warm.Runtime, warm.Layers.length]).toEqual([first.Code, "nodejs22.x", 1]);
    const unzipped = (key) => folder(unzipSync(readFileSync(`${cwd}/.serverless/${key}.zip`)));
    await using lambda = await Sandbox.start({
      command: `${unzipped("first")}/bootstrap`,
      env: { _HANDLER: second.Handler },
    });
    expect((await lambda.invoke()).json()).toBe(2);

    expect(stays).toMatchObject({ Runtime: "nodejs22.x", Handler: "index.handler" });
    const call = 'import("./index.mjs").then((it) => it.handler({})).then((it) => console.log(it.join()))';
    expect((await run(["node", "-e", call], { cwd: unzipped("stays") })).stdout).toBe("dev,data\n");
  },
);

testWith("node", "root")("a zip that the framework makes itself has no Bun", async () => {
  const { cwd } = await packaged(
    {
      plain: {
        handler: "src/plain.handler",
        bunstrap: false,
        package: { individually: true, patterns: ["node_modules/**"] },
      },
    },
    {
      files: {
        "node_modules/bun/bin/bun.exe": "",
        "node_modules/@oven/bun-linux-x64/bin/bun": "",
        "node_modules/kept/index.js": "",
      },
    },
  );
  const names = Object.keys(unzipSync(readFileSync(`${cwd}/.serverless/plain.zip`)));
  expect(names.filter((name) => /^node_modules\/(?!bunstrap)/.test(name))).toEqual(["node_modules/kept/index.js"]);
});

/** Runs a hook of the plugin on a stand-in for the framework. */
async function withStandIn(hook, plain, provider = {}) {
  const [functions, warnings] = [
    { plain: { handler: "src/plain.handler", ...plain }, other: { handler: "absent.handler" } },
    [],
  ];
  const framework = {
    serviceDir: folder(FILES),
    classes: { Error },
    configSchemaHandler: { defineCustomProperties() {}, defineFunctionProperties() {} },
    service: { functions, provider, custom: { bunstrap: { package: "runtime" } } },
  };
  await new Plugin(
    framework,
    { function: "plain" },
    { log: { notice() {}, warning: (text) => warnings.push(text) } },
  ).hooks[hook]();
  return { ...functions.plain, warnings };
}

test("`deploy function` builds one function, and refuses one that is not known to be on this Bun", async () => {
  const deploy = (Configuration) =>
    withStandIn("before:deploy:function:packageFunction", {}, { remoteFunctionData: { Configuration } });
  const RuntimeAlias = await runtimeAlias({ target: "bun-linux-x64" }, {});
  const first = await deploy({ Runtime: "custom", RuntimeConfig: { RuntimeAlias } });
  expect(first).toMatchObject({
    runtime: "custom",
    package: { artifact: ".serverless/plain.zip", individually: true },
  });
  // Version 4 of the framework reads no RuntimeConfig.
  await deploy({ Runtime: "custom", Environment: { Variables: first.environment } });
  for (const Runtime of ["nodejs22.x", "custom"])
    await expect(deploy({ Runtime })).rejects.toThrow("Run a full `deploy` once");
});

test("a function that the framework's esbuild has built is refused, and serverless-offline gets a warning", async () => {
  const building = withStandIn("before:package:createDeploymentArtifacts", {
    package: { artifact: "/app/.serverless/plain.zip" },
  });
  await expect(building).rejects.toThrow("plain: Another bundler has built it");
  const { warnings } = await withStandIn("before:offline:start", { bunstrap: { loader: { ".sql": "text" } } });
  expect(warnings).toEqual([expect.stringContaining("Run these with `bunstrap dev`: plain")]);
});

test.each(["extrenal", "memory"])("a setting that the build does not have is refused: %s", async (name) => {
  const building = withStandIn("before:deploy:function:packageFunction", { bunstrap: { [name]: 512 } });
  await expect(building).rejects.toThrow(`There is no bunstrap setting "${name}" here`);
});
