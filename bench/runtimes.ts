// Builds a workload for each of the runtimes that are compared.

import { mkdirSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { $ } from "bun";
import { sharedBun } from "../src/tools/build/artifacts/shared-bun.js";
import { build } from "../src/tools/build/build.js";
import { NATIVE_BUN } from "../src/tools/build/bun-release.js";
import { type BuildOptions, HOST_TARGET } from "../src/tools/build/options.js";
import { PACKAGE_ROOT } from "../src/tools/package-root.js";
import { localAws } from "./events.js";
import type { Program } from "./host.js";
import { peerCommand } from "./peer.js";
import type { TlsMock } from "./tls-mock.js";
import type { Workload } from "./workloads.js";

const QUIET = { step() {}, warn: console.warn };

/** The command is relative to `outdir`, which may be copied. */
type Builder = (workload: Workload, outdir: string) => Promise<string[]>;

const bunstrap =
  (options: Partial<BuildOptions>): Builder =>
  async ({ entry, server }, outdir) => {
    const defaults = { entry: join(PACKAGE_ROOT, entry), target: HOST_TARGET, outdir, zip: false, pack: true };
    const { codePath } = await build({ ...defaults, server, ...options }, QUIET);
    return [`./${basename(codePath)}`];
  };

/** The files of a layer or an image, side by side. */
const onSharedBun =
  (home: "zip" | "image"): Builder =>
  async (workload, outdir) => {
    const code = await bunstrap({ package: "shared" })(workload, outdir);
    const bun = await sharedBun(home, { target: HOST_TARGET, pack: true }, QUIET);
    writeFileSync(join(outdir, "bun"), bun, { mode: 0o755 });
    return ["./bun", ...code];
  };

const plainBun: Builder = async ({ handler = "" }, outdir) => {
  const from = (path: string): string => JSON.stringify(join(PACKAGE_ROOT, path));
  const imports = `import { poll } from ${from("bench/workloads/plain-loop.ts")}; import { handler } from ${from(handler)};`;
  writeFileSync(join(outdir, "main.ts"), `${imports} await poll(handler);`);
  await $`${process.execPath} build --compile --minify main.ts --outfile bootstrap`.cwd(outdir).quiet();
  return ["./bootstrap"];
};

const node: Builder = async ({ handler = "" }, outdir) => {
  const entrypoints = [join(PACKAGE_ROOT, handler)];
  await Bun.build({
    entrypoints,
    outdir,
    naming: "index.mjs",
    target: "node",
    minify: true,
    define: { "process.env.NODE_ENV": '"production"' },
  });
  return peerCommand();
};

const BUILDERS = {
  bunstrap: bunstrap({}),
  "bunstrap shared": onSharedBun("zip"),
  "bunstrap image": onSharedBun("image"),
  "bunstrap --native": bunstrap({ native: true, bun: NATIVE_BUN }),
  "bunstrap socket": bunstrap({ transport: "socket" }),
  "bunstrap --no-pack": bunstrap({ pack: false }),
  "bunstrap untuned": bunstrap({}),
  "plain Bun": plainBun,
  "Node 24": node,
};

export type Runtime = keyof typeof BUILDERS;

export const RUNTIMES = Object.keys(BUILDERS) as Runtime[];
export const PEER: Runtime = "Node 24";

/** Packaging changes only the start, so these are left out of the long runs. */
export const START_ONLY: readonly Runtime[] = ["bunstrap shared", "bunstrap image", "bunstrap --no-pack"];

export function runtimesFor({ name, handler, timesStart }: Workload): readonly Runtime[] {
  if (!handler) return ["bunstrap", "bunstrap socket"];
  const all = RUNTIMES.filter((runtime) => timesStart || !START_ONLY.includes(runtime));
  return name === "dynamo" ? all : all.filter((runtime) => runtime !== "bunstrap untuned");
}

const commands = new Map<string, string[]>();

export async function prepare(workload: Workload, runtime: Runtime, scratch: string, mock: TlsMock): Promise<Program> {
  const cwd = join(scratch, Bun.hash(`${runtime} ${workload.entry}`).toString(36));
  mkdirSync(cwd, { recursive: true });
  const trust = workload.callsOut && { NODE_EXTRA_CA_CERTS: mock.authority };
  const tuning = runtime === "bunstrap untuned" && { BUNSTRAP_SDK_TUNING: "off" };
  const env = { ...localAws(mock.origin), ...trust, ...tuning, ...workload.env, _HANDLER: "index.handler" };
  const command = commands.get(cwd) ?? (await BUILDERS[runtime](workload, cwd));
  commands.set(cwd, command);
  return { command, cwd, env };
}
