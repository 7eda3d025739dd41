// Runs the command line for the CDK construct and the Serverless plugin, which themselves run on Node.

import childProcess = require("node:child_process");
import fs = require("node:fs");
import os = require("node:os");
import path = require("node:path");
import pinned = require("./pinned-bun.cjs");

import type { Answer, Order, Result } from "./jobs.cjs";

interface Shell {
  readonly cwd: string;
  /** Added to this process's variables. */
  readonly env: Readonly<Record<string, string>> | undefined;
  /** Commands to run around the build. All share one shell, so a `cd` holds for those that follow. */
  readonly before: readonly string[];
  readonly after: readonly string[];
}

const IS_WINDOWS = process.platform === "win32";
const quoted = (word: string): string => (IS_WINDOWS ? `"${word}"` : `'${word.replaceAll("'", "'\\''")}'`);

/** A result for each job. Progress and warnings go to stderr as they come. */
function buildAll(order: Order, shell?: Shell): Result[] {
  const file = path.join(fs.mkdtempSync(path.join(os.tmpdir(), "bunstrap-")), "order.json");
  try {
    // An empty list names nothing, and so leaves the project's setting.
    fs.writeFileSync(
      file,
      JSON.stringify(order, (key, value) => (key !== "jobs" && value?.length === 0 ? undefined : value)),
    );
    const failure = runWithin(shell, [...pinned.cliCommand(), "build-all", file]);
    const answer: Answer | Order = JSON.parse(fs.readFileSync(file, "utf8"));
    if ("problem" in answer) throw new Error(answer.problem);
    if ("results" in answer && !failure) return answer.results;
    throw new Error(
      `${hasHooks(shell) ? "A command hook" : "The build"} for ${order.jobs[0]?.entry} failed: ${failure ?? "it ended early"}`,
    );
  } finally {
    fs.rmSync(path.dirname(file), { recursive: true, force: true });
  }
}

const hasHooks = (shell: Shell | undefined): shell is Shell => Boolean(shell?.before.length || shell?.after.length);

/** Returns how it failed, if it did. */
function runWithin(shell: Shell | undefined, command: readonly string[]): string | undefined {
  const options = {
    env: { ...process.env, ...shell?.env },
    stdio: ["ignore", 2, 2],
  } satisfies childProcess.SpawnOptions;
  const { status, error } = hasHooks(shell)
    ? childProcess.spawnSync([...shell.before, command.map(quoted).join(" "), ...shell.after].join(" && "), {
        ...options,
        cwd: shell.cwd,
        shell: IS_WINDOWS || "bash",
      })
    : childProcess.spawnSync(command[0] as string, command.slice(1), options);
  return status === 0 ? undefined : (error?.message ?? `exit status ${status}`);
}

const aliases = new Map<string, string>();

function runtimeAlias(target: string, bun: string): string {
  const [program, ...args] = [...pinned.cliCommand(), "runtime-alias", `--target=${target}`, `--bun=${bun}`];
  const alias = aliases.get(target + bun) ?? childProcess.execFileSync(program, args, { encoding: "utf8" }).trim();
  aliases.set(target + bun, alias);
  return alias;
}

/** A function and its layer or runtime must agree on the Bun, so both are told. */
function defaultBun(native: boolean | undefined, cwd = "."): string {
  const file = path.join(cwd, "package.json");
  const manifest = fs.existsSync(file) ? fs.readFileSync(file, "utf8").replace(/^\uFEFF/, "") : "{}";
  const settings = JSON.parse(manifest).bunstrap;
  return settings?.bun ?? pinned.pinnedVersion(native ?? settings?.native);
}

function targetOf(architecture: string | undefined): string {
  return `bun-linux-${architecture === "arm64" ? "arm64" : "x64"}`;
}

export = { buildAll, defaultBun, runtimeAlias, targetOf };
