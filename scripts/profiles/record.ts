// bun run record-profiles [version…] [--arch x64]. Run it after a change of the pinned Bun or of the samples.

import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Command } from "commander";
import { ColdStorage } from "../../bench/cold-storage.js";
import { functionUrlEvent, localAws } from "../../bench/events.js";
import { startTlsMock } from "../../bench/tls-mock.js";
import { sharedBun } from "../../src/tools/build/artifacts/shared-bun.js";
import { build } from "../../src/tools/build/build.js";
import { readElf } from "../../src/tools/build/executable/elf.js";
import { GROUP_NAMES, type GroupName } from "../../src/tools/build/executable/groups.js";
import {
  formatPages,
  type Profile,
  parsePages,
  profiledBuns,
  profilePath,
} from "../../src/tools/build/executable/profile.js";
import type { Architecture, BuildOptions } from "../../src/tools/build/options.js";
import { Sandbox } from "../../src/tools/emulator/sandbox.js";
import { PACKAGE_ROOT } from "../../src/tools/package-root.js";
import { scratchFolder } from "../../src/tools/scratch.js";
import { PageWatch } from "./page-watch.js";

/** The benchmark must run none of these, or it would flatter the profiles. */
const SAMPLES: Readonly<Record<GroupName, readonly string[]>> = {
  plain: ["plain", "bytes", "typed"],
  libraries: ["web", "libraries"],
  sdk: ["aws-json"],
  fetch: ["outbound"],
  s3: ["aws-xml"],
  signatures: ["signatures"],
  errors: ["errors"],
  compression: ["compression"],
  sockets: ["sockets"],
  files: ["from-disk"],
  intl: ["intl"],
  jit: ["hot-loop"],
  modules: ["sloppy", "compiled"],
};

/** The others are mostly Bun's own code, which native code runs as bytecode does. */
const NATIVE_GROUPS = ["plain", "libraries", "sdk"] as const;

const FLAGS: Readonly<Record<string, Partial<BuildOptions>>> = {
  bytes: { transport: "socket" },
  compiled: { external: ["jsonc-parser", "aws4fetch"] },
  "from-disk": { include: [join(PACKAGE_ROOT, "LICENSE")] },
};

/** Lambda sends a large event in chunks, and text beyond Latin-1 takes other paths through the engine. */
const EVENTS = ["plain", "é€".repeat(1000)].map((note) => ({
  ...functionUrlEvent("/a/b", { note }),
  lines: [{ sku: "tea", count: 2 }],
}));
/** Threads and timers make each start a little different, and one missed page costs a whole read-ahead. */
const STARTS = 4;

const EMULATORS = {
  x64: ["qemu-x86_64-static", "-L", "/usr/x86_64-linux-gnu"],
  arm64: ["qemu-aarch64-static", "-L", "/usr/aarch64-linux-gnu"],
};

const command = new Command("bun run record-profiles")
  .argument("[versions...]", "of Bun (default: those that have profiles, and the pinned one)")
  .option("--arch <name>", "x64 or arm64 (default: both)")
  .option("--group <name>", "record this group alone, and keep the others")
  .option("--native", "record the pages of native code, and keep the others")
  .parse();
const { arch, group: only, native } = command.opts<{ arch?: Architecture; group?: GroupName; native?: boolean }>();
const obstacle = ColdStorage.obstacle();
if (obstacle) command.error(`Cannot record profiles: ${obstacle}`);

const progress = { step() {}, warn: console.warn };
using scratch = scratchFolder("profile");
await using rsa = await startTlsMock("rsa");
await using curve = await startTlsMock("curve");
const authorities = join(scratch.path, "authorities.pem");
await Bun.write(authorities, new Blob([await Bun.file(rsa.authority).text(), await Bun.file(curve.authority).text()]));

async function start(program: readonly string[], architecture: Architecture, round: number): Promise<void> {
  await using lambda = await Sandbox.start({
    command: [...(architecture === process.arch ? [] : EMULATORS[architecture]), ...program],
    cwd: scratch.path,
    env: {
      ...localAws(rsa.origin),
      NODE_EXTRA_CA_CERTS: authorities,
      ORIGINS: `${rsa.origin} ${curve.origin}`,
      ENVIRONMENT_SECRETS: "token",
      CHECKOUT: PACKAGE_ROOT,
      TZ: round % 2 ? ":UTC" : undefined,
    },
    memoryMB: round % 2 ? 128 : 1024,
    initTimeoutMs: 120_000,
    timeoutMs: 120_000,
  });
  for (const event of round % 2 ? EVENTS : EVENTS.toReversed()) {
    const { error } = await lambda.invoke(event);
    if (error) throw new Error(`The sample failed: ${error.errorMessage}`);
  }
}

async function record(bun: string, architecture: Architecture): Promise<void> {
  const options = { bun, target: `bun-linux-${architecture}`, pack: false, zip: false, outdir: scratch.path } as const;
  const executable = await sharedBun("image", options, progress);
  using watch = await PageWatch.create(executable);
  const touched = new Map<GroupName, Set<number>>();
  const kept = only && (JSON.parse(readFileSync(profilePath(bun, architecture), "utf8")) as Profile);
  for (const group of GROUP_NAMES) {
    if (kept && group !== only) {
      touched.set(group, new Set(parsePages(kept.groups[group])));
      continue;
    }
    for (const sample of SAMPLES[group]) {
      console.log(`Recording ${sample} on Bun ${bun} for ${architecture}`);
      const entry = join(import.meta.dir, "samples", `${sample}.ts`);
      const { codePath } = await build({ ...options, ...FLAGS[sample], entry, package: "shared" }, progress);
      const pages = await watch.pagesTouched(async (path) => {
        for (let round = 0; round < STARTS; round++) await start([path, codePath], architecture, round);
      });
      touched.set(group, pages.union(touched.get(group) ?? new Set()));
    }
  }
  // Each group leaves out what its functions have anyway.
  const given = (group: GroupName): number[] =>
    GROUP_NAMES.slice(0, Math.min(GROUP_NAMES.indexOf(group), 2)).flatMap((name) => [...(touched.get(name) ?? [])]);
  const groups = [...touched].map(([group, pages]) => [group, formatPages(pages.difference(new Set(given(group))))]);
  // The stub takes the place of the note that holds the id.
  const plain = await build({ ...options, entry: join(import.meta.dir, "samples/plain.ts") }, progress);
  save(bun, architecture, {
    buildId: readElf(readFileSync(plain.codePath)).buildId,
    groups: Object.fromEntries(groups),
  });
}

/** Each native sample is an executable of its own. A trim keeps the pages that it leaves at their addresses. */
async function recordNative(bun: string, architecture: Architecture): Promise<void> {
  const options = {
    bun,
    target: `bun-linux-${architecture}`,
    native: true,
    pack: false,
    zip: false,
    outdir: scratch.path,
  } as const;
  const touched = new Map<GroupName, Set<number>>();
  for (const group of NATIVE_GROUPS) {
    for (const sample of SAMPLES[group]) {
      console.log(`Recording ${sample} as native code on Bun ${bun} for ${architecture}`);
      const { codePath } = await build(
        { ...options, ...FLAGS[sample], entry: join(import.meta.dir, "samples", `${sample}.ts`) },
        progress,
      );
      using watch = await PageWatch.create(readFileSync(codePath));
      const pages = await watch.pagesTouched(async (path) => {
        for (let round = 0; round < STARTS; round++) await start([path], architecture, round);
      });
      touched.set(group, pages.union(touched.get(group) ?? new Set()));
    }
  }
  save(bun, architecture, {
    native: Object.fromEntries([...touched].map(([group, pages]) => [group, formatPages(pages)])),
  });
}

function save(bun: string, architecture: Architecture, part: Partial<Profile>): void {
  const path = profilePath(bun, architecture);
  const earlier = existsSync(path) ? JSON.parse(readFileSync(path, "utf8")) : {};
  writeFileSync(path, `${JSON.stringify({ ...earlier, ...part }, null, 2)}\n`);
}

for (const bun of command.args.length > 0 ? command.args : new Set([...profiledBuns(), Bun.version])) {
  for (const architecture of arch ? [arch] : (["x64", "arm64"] as const))
    await (native ? recordNative : record)(bun, architecture);
}
