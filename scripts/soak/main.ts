// bun run soak [--short]. docs/reliability.md has the guarantees and the figures.

import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Command } from "commander";
import { sharedBun } from "../../src/tools/build/artifacts/shared-bun.js";
import { build } from "../../src/tools/build/build.js";
import { NATIVE_BUN } from "../../src/tools/build/bun-release.js";
import { HOST_TARGET } from "../../src/tools/build/options.js";
import { Sandbox } from "../../src/tools/emulator/sandbox.js";
import { largePayloads, longPoll, longStream, marathon, overlapping, type Rig, sdkCalls } from "./scenarios.js";
import { crashLoop, dyingWorkers, sickWorkers } from "./workers.js";

const command = new Command("bun run soak").option("--short", "a minute's worth, as CI runs").parse();
const { short = false } = command.opts<{ short?: boolean }>();
const limitMinutes = short ? 20 : 90;
const scratch = mkdtempSync(join(tmpdir(), "bunstrap-soak-"));
process.on("exit", () => rmSync(scratch, { recursive: true, force: true }));

setTimeout(() => {
  console.error(`FAIL  not done after ${limitMinutes} minutes`);
  process.exit(1);
}, limitMinutes * 60_000).unref();

const PROGRESS = { step() {}, warn: console.warn };

const OPTIONS = {
  fetch: {},
  socket: { transport: "socket" },
  // An image has its own form of the shared Bun, and a code file.
  image: { package: "shared" },
  native: { native: true, bun: NATIVE_BUN },
} as const;
const VARIANTS = Object.keys(OPTIONS) as (keyof typeof OPTIONS)[];

async function run(scenario: (rig: Rig) => Promise<string>, variant: (typeof VARIANTS)[number]): Promise<void> {
  const start: Rig["start"] = async (handler, options) => {
    const entry = join(import.meta.dir, "function.ts");
    const outdir = join(scratch, `${scenario.name}-${variant}`);
    const settings = { entry, handler, outdir, target: HOST_TARGET, zip: false, pack: true };
    const own = OPTIONS[variant];
    const command = [(await build({ ...settings, ...own }, PROGRESS)).codePath];
    if (variant === "image") {
      command.unshift(join(outdir, "bun"));
      writeFileSync(join(outdir, "bun"), await sharedBun("image", settings, PROGRESS), { mode: 0o755 });
    }
    return Sandbox.start({ command, onLog() {}, ...options });
  };
  try {
    console.log(`ok    ${variant.padEnd(6)}  ${await scenario({ short, start })}`);
  } catch (error) {
    console.error(`FAIL  ${variant.padEnd(6)}  ${scenario.name}:`, error);
    process.exitCode = 1;
  }
}

// These only wait, so they run beside the rest.
const waiting = short ? [] : VARIANTS.map((variant) => run(longPoll, variant));
for (const scenario of [
  overlapping,
  dyingWorkers,
  sickWorkers,
  crashLoop,
  largePayloads,
  longStream,
  sdkCalls,
  marathon,
]) {
  for (const variant of VARIANTS) await run(scenario, variant);
}
await Promise.all(waiting);
