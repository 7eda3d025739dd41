import { describe, expect, setDefaultTimeout, test } from "bun:test";
import { readFileSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { Sandbox } from "bunstrap/testing";
import manifest from "../../package.json";
import { sharedBun } from "../../src/tools/build/artifacts/shared-bun.js";
import { targetBun } from "../../src/tools/build/bun-release.js";
import { PF_W, PT_LOAD, readElf } from "../../src/tools/build/executable/elf.js";
import { singleExecutable, warnIfUnprofiled } from "../../src/tools/build/executable/executable.js";
import { filledIn, hollowBun } from "../../src/tools/build/executable/hollow.js";
import { PAGE, profiledBuns } from "../../src/tools/build/executable/profile.js";
import { OTHER_BUNS } from "../support/downloads.js";
import { executable } from "../support/lambda.js";
import { folder, HANG_MS, QEMU, run, testWith } from "../support/tools.js";

setDefaultTimeout(HANG_MS);

const LOADERS = { x64: "/lib64/ld-linux-x86-64.so.2", arm64: "/usr/aarch64-linux-gnu/lib/ld-linux-aarch64.so.1" };

/** The first page holds the ELF headers, which packing changes. */
const skip = ({ offset }) => (offset === 0 ? PAGE : 0);

test("there are profiles for the pinned Bun, and for the others that are tested", () => {
  expect(profiledBuns()).toEqual([manifest.dependencies.bun, ...OTHER_BUNS].sort(Bun.semver.order));
});

test("another build of Bun is left unpacked, with a warning", async () => {
  const file = readFileSync(await executable("memory.ts", { pack: false }));
  expect(singleExecutable(file, ["plain"], { pack: true })).not.toBe(file);
  file[file.indexOf(readElf(file).buildId, 0, "hex")] ^= 1;
  expect(singleExecutable(file, ["plain"], { pack: true })).toBe(file);
  const warnings = [];
  warnIfUnprofiled(file, { pack: true }, { warn: (text) => warnings.push(text) });
  expect(warnings).toEqual([expect.stringMatching(/Built unpacked.*1\.4\.2/)]);
});

describe.each([
  ["x64", []],
  ["arm64", QEMU],
])("on %s", (arch, emulator) => {
  const target = `bun-linux-${arch}`;
  const needs = (...tools) => testWith(...emulator.slice(0, 1), ...tools);

  let original;
  async function readOriginal() {
    const file = readFileSync(await executable("memory.ts", { target, pack: false }));
    const segments = readElf(file).segments.filter(({ type, flags }) => type === PT_LOAD && !(flags & PF_W));
    const expected = segments.map((it) => Bun.hash.crc32(file.subarray(it.offset + skip(it), it.offset + it.fileSize)));
    return { segments, expected };
  }

  /** What a process holds in Bun's read-only segments, and what it should hold. */
  async function memoryOf(pack, prefix = emulator, packaging = "single") {
    original ??= readOriginal();
    const { segments, expected } = await original;
    const path = await executable("memory.ts", { target, pack, ...(packaging === "shared" && { package: packaging }) });
    await using lambda = await Sandbox.start({ command: [...prefix, path], cwd: dirname(path), initTimeoutMs: 60_000 });
    const outcome = await lambda.invoke(segments.map((it) => [it.address + skip(it), it.fileSize - skip(it)]));
    expect(expected).toHaveLength(2);
    return { ...outcome.json(), expected };
  }

  test("packing moves megabytes of pages to the end, and leaves their old place blank [slow]", async () => {
    const [plain, packed] = await Promise.all(
      [false, true].map(async (pack) => readFileSync(await executable("memory.ts", { target, pack }))),
    );
    const pages = (file) =>
      Array.from({ length: file.length / PAGE }, (_, index) =>
        Bun.hash(file.subarray(index * PAGE, (index + 1) * PAGE)),
      );
    const [before, after] = [pages(plain), pages(packed)];
    const changed = [...before.keys()].filter((index) => index > 0 && before[index] !== after[index]);
    const appended = new Set(after.slice(before.length));
    expect(changed.length).toBeGreaterThan(1000);
    expect(new Set(changed.map((index) => after[index]))).toEqual(new Set([Bun.hash(Buffer.alloc(PAGE))]));
    expect(changed.filter((index) => !appended.has(before[index]))).toEqual([]);
  });

  needs()("a packed process holds the same bytes at the same addresses, and no more open files", async () => {
    const [plain, packed] = [await memoryOf(false), await memoryOf(true)];
    expect(plain.hashes).toEqual(plain.expected);
    expect(packed).toEqual(plain);
  });

  needs().each(["zip", "image"])("so does the shared Bun of a %s [slow]", async (home) => {
    const bun = home === "zip" ? await executable(null, { target }) : `${folder()}/bun`;
    if (home === "image")
      writeFileSync(bun, await sharedBun(home, { target, pack: true }, { step() {}, warn() {} }), { mode: 0o755 });
    expect(await memoryOf(true, [...emulator, bun], "shared")).toEqual(await memoryOf(false));
  });

  needs()("so does one whose /proc/self/exe is another file", async () => {
    const { hashes, expected } = await memoryOf(true, [...emulator, LOADERS[arch]]);
    expect(hashes).toEqual(expected);
  });

  if (arch === "x64") {
    needs("strace")("so does one that cannot open /proc/self/exe", async () => {
      const trace = `${folder()}/trace`;
      const strace = ["strace", "-o", trace, "-e", "trace=open", "-e", "inject=open:error=ENOENT:when=1"];
      const { hashes, expected } = await memoryOf(true, strace);
      expect(readFileSync(trace, "utf8")).toMatch(/"\/proc\/self\/exe".*INJECTED/);
      expect(hashes).toEqual(expected);
    });
  } else {
    // Under qemu's larger pages Bun's JavaScript engine aborts, packed or not. These are what it can do there.
    needs().each([
      [16_384, ["build", "--minify", "a.ts"], "console.log(42)"],
      [65_536, ["--version"], manifest.dependencies.bun],
    ])("Bun starts with pages of %d bytes", async (size, args, output) => {
      const cwd = folder({ "a.ts": "console.log((6 * 7) as number);" });
      const command = [...QEMU, "-p", String(size), await executable("memory.ts", { target, pack: true }), ...args];
      const result = await run(command, { cwd, env: { BUN_BE_BUN: "1" } });
      expect(result).toMatchObject({ code: 0, stdout: expect.stringContaining(output) });
    });
  }
});

test.each(["x64", "arm64"])(
  "on %s, a program that is compiled without Bun's code and then given it has the same bytes [slow]",
  async (arch) => {
    const [whole, cwd] = [await targetBun(undefined, arch, { step() {} }), folder({ "a.js": "console.log(1)" })];
    writeFileSync(`${cwd}/hollow`, hollowBun(readFileSync(whole)));
    const compiledInto = async (executablePath) => {
      await Bun.build({
        entrypoints: [`${cwd}/a.js`],
        compile: { target: `bun-linux-${arch}`, executablePath, outfile: `${cwd}/out` },
      });
      return readFileSync(`${cwd}/out`);
    };
    expect(
      filledIn(await compiledInto(`${cwd}/hollow`), readFileSync(whole)).equals(await compiledInto(whole)),
    ).toBeTrue();
  },
);
