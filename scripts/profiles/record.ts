// Records the page profiles again. Run it after each change of the pinned Bun: bun run record-profiles

import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { ColdStorage } from "../../bench/cold-storage.js";
import { functionUrlEvent, localAws } from "../../bench/events.js";
import manifest from "../../package.json" with { type: "json" };
import { build } from "../../src/tools/build/build.js";
import type { Architecture } from "../../src/tools/build/options.js";
import { readElf } from "../../src/tools/build/pack/elf.js";
import { formatPages, type Profile } from "../../src/tools/build/pack/profile.js";
import { Sandbox } from "../../src/tools/emulator/sandbox.js";
import { PACKAGE_ROOT } from "../../src/tools/package-root.js";
import { touchedPages } from "./touched-pages.js";

interface Sample {
  /** Undefined is the layer, which then loads examples/hello. */
  readonly entry: string | undefined;
  readonly event: object;
  readonly transport?: "socket";
}

const ADA = { name: "Ada" };

const SMALL: readonly Sample[] = [
  { entry: "examples/echo/index.ts", event: ADA },
  { entry: "examples/raw/index.ts", event: ADA, transport: "socket" },
  { entry: "examples/hello/index.ts", event: ADA },
  { entry: "examples/queue-consumer/index.ts", event: { Records: [{ messageId: "1", body: "é".repeat(5000) }] } },
];

const LARGE: readonly Sample[] = [
  { entry: "bench/workloads/hono.ts", event: functionUrlEvent("/hello/Ada") },
  { entry: "bench/workloads/hono.ts", event: functionUrlEvent("/orders/1") },
  { entry: "examples/secret-greeting/index.ts", event: ADA },
  { entry: undefined, event: ADA },
];

/** Threads and timers make each start a little different, and one missed page costs a whole read-ahead. */
const STARTS = 5;

const EMULATORS = {
  x64: ["qemu-x86_64-static", "-L", "/usr/x86_64-linux-gnu"],
  arm64: ["qemu-aarch64-static", "-L", "/usr/aarch64-linux-gnu"],
};

const obstacle =
  ColdStorage.obstacle() ??
  (Bun.version === manifest.dependencies.bun ? undefined : `it must run on Bun ${manifest.dependencies.bun}`);
if (obstacle) throw new Error(`Cannot record profiles: ${obstacle}`);

// One answer suits both DynamoDB and Secrets Manager.
await using aws = Bun.serve({
  hostname: "127.0.0.1",
  port: 0,
  fetch: () => Response.json({ Item: { id: { S: "1" } }, SecretString: '{"GREETING":"Hi"}' }),
});
const outdir = mkdtempSync(join(tmpdir(), "bunstrap-profile-"));

async function record(sample: Sample, architecture: Architecture): Promise<number[]> {
  const entry = sample.entry && join(PACKAGE_ROOT, sample.entry);
  const options = {
    entry,
    transport: sample.transport,
    target: `bun-linux-${architecture}`,
    outdir,
    zip: false,
    pack: false,
  } as const;
  const { codePath } = await build(options, { step() {}, warn: console.warn });
  return touchedPages(codePath, async (path) => {
    for (let start = 0; start < STARTS; start++) {
      await using lambda = await Sandbox.start({
        command: [...(architecture === process.arch ? [] : EMULATORS[architecture]), path],
        cwd: join(PACKAGE_ROOT, "examples/hello"),
        env: {
          ...localAws(aws.url.origin),
          ENVIRONMENT_SECRETS: "greeting",
          _HANDLER: "index.default",
          TZ: start % 2 ? ":UTC" : undefined,
        },
        initTimeoutMs: 60_000,
      });
      const { error } = await lambda.invoke(sample.event);
      if (error) throw new Error(`${sample.entry} failed: ${error.errorMessage}`);
    }
  });
}

async function recordAll(samples: readonly Sample[], architecture: Architecture): Promise<Set<number>> {
  const pages: number[] = [];
  for (const sample of samples) {
    console.log(`Recording ${sample.entry ?? "the layer"} on ${architecture}`);
    pages.push(...(await record(sample, architecture)));
  }
  return new Set(pages);
}

try {
  for (const architecture of ["x64", "arm64"] as const) {
    const small = await recordAll(SMALL, architecture);
    const large = (await recordAll(LARGE, architecture)).difference(small);
    const { buildId = "" } = readElf(readFileSync(join(outdir, "bootstrap")));
    const profile: Profile = {
      bunVersion: Bun.version,
      buildId,
      everyFunction: formatPages(small),
      largeFunctions: formatPages(large),
    };
    writeFileSync(
      join(PACKAGE_ROOT, `src/tools/build/pack/profiles/${architecture}.json`),
      `${JSON.stringify(profile, null, 2)}\n`,
    );
  }
} finally {
  rmSync(outdir, { recursive: true });
}
