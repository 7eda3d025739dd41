import { test } from "bun:test";
import { existsSync, mkdirSync, mkdtempSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { cliCommand } from "../../lib/tools/cli/pinned-bun.cjs";
import { canRunHere, runHere } from "./in-process.js";

export const ROOT = join(import.meta.dir, "../..");

/** A limit for tests that hang, not a measure of speed. Bun takes it only file by file. */
export const HANG_MS = 180_000 * (process.env.FUZZ_FACTOR ? 20 : 1);

/** A new folder that holds `files`, and is removed after the run. */
export function folder(files = {}) {
  const path = mkdtempSync(join(process.env.BUNSTRAP_TEST_SCRATCH, "t-"));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(path, name)), { recursive: true });
    writeFileSync(join(path, name), content);
  }
  return path;
}

/** A need is a program, a file, or "root". qemu is of no use without arm64's C library. */
function isPresent(need) {
  if (need === "root") return process.getuid() === 0 && Bun.spawnSync(["unshare", "--mount", "true"]).success;
  if (need === "qemu-aarch64-static" && !existsSync("/usr/aarch64-linux-gnu/lib/libc.so.6")) return false;
  return need.startsWith("/") ? existsSync(need) : Boolean(Bun.which(need));
}

/** `test`, skipped visibly where a program is missing. In CI it runs, and fails. */
export function testWith(...programs) {
  const missing = programs.filter((program) => !isPresent(program));
  if (missing.length === 0 || process.env.CI) return test;
  console.warn(`Skipping tests that need ${missing.join(" and ")}`);
  return test.skip;
}

export const QEMU = ["qemu-aarch64-static", "-L", "/usr/aarch64-linux-gnu"];

export function dummyAws(endpoint) {
  return {
    AWS_ENDPOINT_URL: endpoint,
    AWS_ACCESS_KEY_ID: "AKIDEXAMPLE",
    AWS_SECRET_ACCESS_KEY: "dummy-secret-key",
    AWS_REGION: "us-east-1",
    AWS_EC2_METADATA_DISABLED: "true",
    AWS_CONFIG_FILE: "/dev/null",
    AWS_SHARED_CREDENTIALS_FILE: "/dev/null",
  };
}

export async function run(command, { cwd = ROOT, env = {}, stdin = "" } = {}) {
  const child = Bun.spawn(command, { cwd, env: { ...process.env, ...env }, stdin: Buffer.from(stdin), stderr: "pipe" });
  const [stdout, stderr, code] = await Promise.all([child.stdout.text(), child.stderr.text(), child.exited]);
  return { stdout, stderr, code };
}

/** For a step of a test's set-up. */
export async function must(command, options) {
  const { code, stdout, stderr } = await run(command, options);
  if (code !== 0) throw new Error(`${command.join(" ")} failed: ${stderr}`);
  return stdout;
}

/** As the launcher starts it. The tests of installs and of build.ts go through the launcher itself. */
export const CLI = cliCommand();

export const spawnCli = (args, options) => run([...CLI, ...args], options);

/** Each command also has a test with `spawnCli`. A command that changes Bun's own variables needs a process. */
export function cli(args, options = {}) {
  const isPlain = Object.keys(options.env ?? {}).every((name) => /^(AWS|BUNSTRAP)_/.test(name));
  const runsHere = canRunHere() && isPlain && /^(build|deploy|delete|rollback|invoke|compare)$/.test(args[0]);
  return runsHere ? runHere(args, { cwd: ROOT, ...options }) : spawnCli(args, options);
}

/** Polls until `read` gives something truthy. The test's timeout bounds it. */
export async function until(read) {
  for (let tries = 0; tries < 10_000; tries++) {
    const value = await read();
    if (value) return value;
    await Bun.sleep(10);
  }
  throw new Error(`Never true: ${read}`);
}

export function serve(fetch) {
  const server = Bun.serve({ hostname: "127.0.0.1", port: 0, idleTimeout: 0, maxRequestBodySize: 2 ** 28, fetch });
  return { url: server.url.origin, [Symbol.asyncDispose]: () => server.stop(true) };
}

/** Settings for fast-check. `bun run fuzz` raises the count and varies the seed. */
export const property = (numRuns = 200) => ({
  numRuns: numRuns * Number(process.env.FUZZ_FACTOR ?? 1),
  seed: Number(process.env.FUZZ_SEED ?? 20_240_229),
});
