// Makes the mock's Invoke API start the code that was uploaded, in a new process after each change of the function.

import { writeFileSync } from "node:fs";
import { Sandbox } from "bunstrap/testing";
import { unpack } from "./images.js";
import { folder, must, ROOT } from "./tools.js";

export function runUploadedCode(aws) {
  const [sandboxes, unpacked] = [new Map(), new Map()];
  const once = (key, make) => unpacked.get(key) ?? unpacked.set(key, make()).get(key);

  const unzip = (hash) =>
    once(hash, async () => {
      const cwd = folder();
      writeFileSync(`${cwd}/code.zip`, aws.zips[hash]);
      await must(["unzip", "-q", "code.zip"], { cwd });
      return cwd;
    });
  const pull = async (uri) => (await once(uri, () => unpack(`docker://${uri}`))).root;

  async function programOf({ Runtime, RuntimeConfig, CodeSha256, Layers, ImageUri }) {
    if (ImageUri) {
      const root = await pull(ImageUri);
      return { cwd: `${root}/var/task`, command: [`${root}/opt/bootstrap`, "./bootstrap"] };
    }
    const cwd = await unzip(CodeSha256);
    if (Runtime === "nodejs24.x") {
      await once("client", () =>
        Bun.build({
          entrypoints: [`${ROOT}/src/tools/compare/node-client.ts`],
          target: "node",
          outdir: cwd,
          naming: "client.mjs",
        }),
      );
      return { cwd, command: ["node", "client.mjs", `${cwd}/index.mjs`, "handler"] };
    }
    if (Runtime === "custom") {
      const { aliases, versions } = aws.runtimes[RuntimeConfig.RuntimeArn.split("/").at(-1)];
      const root = await pull(versions[aliases[RuntimeConfig.RuntimeAlias].RuntimeVersion].ImageUri);
      return { cwd, command: [`${root}/var/runtime/bootstrap`, "./bootstrap"] };
    }
    const layer = Object.values(aws.layers)
      .flat()
      .find(({ LayerVersionArn }) => LayerVersionArn === Layers?.[0].Arn);
    return { cwd, command: [...(layer ? [`${await unzip(layer.Content.CodeSha256)}/bootstrap`] : []), "./bootstrap"] };
  }

  aws.onInvoke = async (it, event) => {
    const { FunctionName: name, RevisionId, Environment, MemorySize } = it;
    if (sandboxes.get(name)?.RevisionId !== RevisionId) {
      await sandboxes.get(name)?.stop();
      const sandbox = await Sandbox.start({ ...(await programOf(it)), name, env: Environment?.Variables });
      sandboxes.set(name, Object.assign(sandbox, { RevisionId }));
    }
    aws.logGroups.add(`/aws/lambda/${name}`);
    const { body, error, requestId, durationMs, initMs, peakMemoryMB } = await sandboxes.get(name).invoke(event);
    const init = initMs ? `Init Duration: ${initMs.toFixed(2)} ms\t` : "";
    const report = `REPORT RequestId: ${requestId}\tDuration: ${durationMs.toFixed(2)} ms\tBilled Duration: 999 ms\tMemory Size: ${MemorySize} MB\tMax Memory Used: ${peakMemoryMB} MB\t${init}\n`;
    return new Response(body, {
      headers: { "x-amz-log-result": btoa(report), ...(error && { "x-amz-function-error": "Unhandled" }) },
    });
  };
  return { [Symbol.asyncDispose]: () => Promise.all(sandboxes.values().map((sandbox) => sandbox.stop())) };
}
