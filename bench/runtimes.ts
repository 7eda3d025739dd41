// Builds a workload for each of the runtimes that are compared.

import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { $ } from "bun";
import { build } from "../src/tools/build/build.js";
import { type BuildOptions, HOST_TARGET } from "../src/tools/build/options.js";
import { PACKAGE_ROOT } from "../src/tools/package-root.js";
import { localAws } from "./events.js";
import type { Program } from "./host.js";
import { peerCommand } from "./peer.js";
import type { Workload } from "./workloads.js";

type Builder = (workload: Workload, outdir: string) => Promise<string[]>;

const bunstrap =
  (options: Partial<BuildOptions>): Builder =>
  async ({ entry }, outdir) => {
    const defaults = { entry: join(PACKAGE_ROOT, entry), target: HOST_TARGET, outdir, zip: false, pack: true };
    const { codePath } = await build({ ...defaults, ...options }, { step() {}, warn: console.warn });
    return [codePath];
  };

const plainBun: Builder = async ({ handler }, outdir) => {
  const from = (path: string): string => JSON.stringify(join(PACKAGE_ROOT, path));
  const imports = `import { poll } from ${from("bench/workloads/plain-loop.ts")}; import { handler } from ${from(handler)};`;
  writeFileSync(join(outdir, "main.ts"), `${imports} await poll(handler);`);
  await $`${process.execPath} build --compile --minify main.ts --outfile bootstrap`.cwd(outdir).quiet();
  return [join(outdir, "bootstrap")];
};

const node: Builder = async ({ handler }, outdir) => {
  const entrypoints = [join(PACKAGE_ROOT, handler)];
  await Bun.build({ entrypoints, outdir, naming: "index.mjs", target: "node", minify: true });
  return peerCommand();
};

const BUILDERS = {
  bunstrap: bunstrap({}),
  "bunstrap socket": bunstrap({ transport: "socket" }),
  "bunstrap --no-pack": bunstrap({ pack: false }),
  "plain Bun": plainBun,
  "Node 24": node,
};

export type Runtime = keyof typeof BUILDERS;

export const RUNTIMES = Object.keys(BUILDERS) as Runtime[];
export const PEER: Runtime = "Node 24";

const built = new Map<string, Program>();

export async function prepare(workload: Workload, runtime: Runtime, scratch: string): Promise<Program> {
  const cwd = join(scratch, Bun.hash(`${runtime} ${workload.entry}`).toString(36));
  mkdirSync(cwd, { recursive: true });
  // The workloads make no AWS call. If one did, it would find nothing listening.
  const env = { ...localAws("http://127.0.0.1:9"), _HANDLER: "index.handler" };
  const program = built.get(cwd) ?? { command: await BUILDERS[runtime](workload, cwd), cwd, env };
  built.set(cwd, program);
  return program;
}
