// The plugin, under the real osls. That ignores AWS_ENDPOINT_URL in places, so it runs with no network.

import { expect, setDefaultTimeout, test } from "bun:test";
import { chmodSync, mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { Sandbox } from "bunstrap/testing";
import { unzipSync } from "fflate";
import Plugin from "../../lib/serverless/index.cjs";
import { dummyAws, folder, HANG_MS, ROOT, run, testWith } from "../support/tools.js";

setDefaultTimeout(HANG_MS);

const FILES = {
  "src/orders.api.ts":
    'import { readFileSync } from "node:fs"; export const main = async () => [STAGE, readFileSync("data/a.txt", "utf8")];',
  "src/plain.js": "exports.handler = async () => 1;",
  "data/a.txt": "data",
};

async function packaged(functions) {
  const config = {
    service: "shop",
    configValidationMode: "error",
    plugins: ["bunstrap/serverless"],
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
  const cwd = folder({ ...FILES, "serverless.json": JSON.stringify(config) });
  mkdirSync(`${cwd}/node_modules`);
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

test("`deploy function` builds one function, and refuses one that is still on Node", async () => {
  const deploy = async (Runtime) => {
    const functions = { plain: { handler: "src/plain.handler" }, other: { handler: "absent.handler" } };
    const framework = {
      serviceDir: folder(FILES),
      classes: { Error },
      configSchemaHandler: { defineCustomProperties() {}, defineFunctionProperties() {} },
      service: {
        functions,
        custom: { bunstrap: { package: "runtime" } },
        provider: { remoteFunctionData: { Configuration: { Runtime } } },
      },
    };
    await new Plugin(framework, { function: "plain" }, { log: { notice() {} } }).hooks[
      "before:deploy:function:packageFunction"
    ]();
    return functions.plain;
  };
  expect(await deploy("custom")).toMatchObject({
    runtime: "custom",
    package: { artifact: ".serverless/plain.zip", individually: true },
  });
  await expect(deploy("nodejs22.x")).rejects.toThrow("Run a full `deploy` once");
});
