// bun run soak [--short]. docs/reliability.md has the guarantees and the figures.

import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Command } from "commander";
import { build } from "../../src/tools/build/build.js";
import { HOST_TARGET, TRANSPORTS } from "../../src/tools/build/options.js";
import { Sandbox } from "../../src/tools/emulator/sandbox.js";
import { largePayloads, longPoll, longStream, marathon, overlapping, type Rig, sdkCalls } from "./scenarios.js";

const command = new Command("bun run soak").option("--short", "a minute's worth, as CI runs").parse();
const { short = false } = command.opts<{ short?: boolean }>();
const limitMinutes = short ? 10 : 45;
const scratch = mkdtempSync(join(tmpdir(), "bunstrap-soak-"));
process.on("exit", () => rmSync(scratch, { recursive: true, force: true }));

setTimeout(() => {
  console.error(`FAIL  not done after ${limitMinutes} minutes`);
  process.exit(1);
}, limitMinutes * 60_000).unref();

async function run(scenario: (rig: Rig) => Promise<string>, transport: (typeof TRANSPORTS)[number]): Promise<void> {
  const start: Rig["start"] = async (handler, options) => {
    const entry = join(import.meta.dir, "function.ts");
    const outdir = join(scratch, `${scenario.name}-${transport}`);
    const settings = { entry, handler, transport, outdir, target: HOST_TARGET, zip: false, pack: true };
    const { codePath } = await build(settings, { step() {}, warn: console.warn });
    return Sandbox.start({ command: codePath, onLog() {}, ...options });
  };
  try {
    console.log(`ok    ${transport.padEnd(6)}  ${await scenario({ short, start })}`);
  } catch (error) {
    console.error(`FAIL  ${transport.padEnd(6)}  ${scenario.name}:`, error);
    process.exitCode = 1;
  }
}

// These only wait, so they run beside the rest.
const waiting = short ? [] : TRANSPORTS.map((transport) => run(longPoll, transport));
for (const scenario of [overlapping, largePayloads, longStream, sdkCalls, marathon]) {
  for (const transport of TRANSPORTS) await run(scenario, transport);
}
await Promise.all(waiting);
