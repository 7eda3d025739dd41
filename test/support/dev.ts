import { LambdaClient } from "@aws-sdk/client-lambda";
import { CLI, folder, ROOT, until } from "./tools.js";

export const FIXTURE = `${ROOT}/test/fixtures/dev.ts`;

/** `bunstrap dev`, on free ports. */
export async function startDev(args = [FIXTURE], cwd = folder()) {
  const child = Bun.spawn([...CLI, "dev", "--port=0", ...args], { cwd, env: process.env, stderr: "pipe" });
  let log = "";
  void (async () => {
    for await (const text of child.stderr.pipeThrough(new TextDecoderStream())) log += text;
  })();
  const [, url, functionUrl] = await until(() => {
    if (child.exitCode !== null) throw new Error(log);
    return /API +(http\S+)\s+(?:Function URL +(http\S+))?[\s\S]*aws lambda/.exec(log);
  });
  const credentials = { accessKeyId: "dummy", secretAccessKey: "dummy" };
  const sdk = new LambdaClient({ endpoint: url, region: "us-east-1", credentials, maxAttempts: 1 });
  const invokeUrl = `${url}/2015-03-31/functions/function/invocations`;
  return {
    child,
    url,
    functionUrl,
    invokeUrl,
    sdk,
    log: () => log,
    invoke: async (event = {}) => (await fetch(invokeUrl, { method: "POST", body: JSON.stringify(event) })).json(),
    async [Symbol.asyncDispose]() {
      sdk.destroy();
      child.kill();
      await child.exited;
    },
  };
}
