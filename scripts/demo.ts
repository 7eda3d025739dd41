// Builds examples/hello, and invokes the executable as Lambda would.

import { join } from "node:path";
import { Sandbox, type SandboxOptions } from "../src/testing/index.js";
import { build } from "../src/tools/build/build.js";
import { localBundle } from "../src/tools/build/compiler/local-bundle.js";
import { HOST_TARGET } from "../src/tools/build/options.js";
import { progress } from "../src/tools/cli/terminal.js";

const entry = join(import.meta.dir, "../examples/hello/index.ts");
const outdir = join(import.meta.dir, "../dist");

async function show(options: SandboxOptions): Promise<void> {
  await using lambda = await Sandbox.start(options);
  for (const name of ["Ada", "Grace", "Edsger"]) {
    const outcome = await lambda.invoke({ name });
    const init = outcome.initMs === undefined ? "warm" : `after ${outcome.initMs.toFixed(1)} ms of init`;
    console.log(`${JSON.stringify({ name })} → ${outcome.text()}  ${outcome.durationMs.toFixed(1)} ms, ${init}`);
    if (outcome.error) process.exitCode = 1;
  }
}

const { codePath } = await build({ entry, outdir, target: HOST_TARGET, zip: true, pack: true }, progress);
console.log("Built dist/bootstrap and dist/function.zip\n");
if (process.platform === "linux") {
  await show({ command: codePath });
} else {
  console.log("The executable needs Linux, so this runs the same program on your own Bun:");
  using local = await localBundle({ entry }, progress);
  await show(local);
}
