// Runs the command line for the CDK construct and the Serverless plugin, which themselves run on Node.

import childProcess = require("node:child_process");
import fs = require("node:fs");
import path = require("node:path");
import pinned = require("./pinned-bun.cjs");

type FlagValue = string | boolean | readonly string[] | Readonly<Record<string, string>> | undefined;

interface Place {
  readonly cwd?: string | undefined;
  /** Added to this process's variables. */
  readonly env?: Readonly<Record<string, string>> | undefined;
}

function toFlags(values: Readonly<Record<string, FlagValue>>): string[] {
  return Object.entries(values).flatMap(([key, value]) => {
    const name = key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
    if (value === undefined) return [];
    if (typeof value === "boolean") return `--${value ? "" : "no-"}${name}`;
    const items =
      typeof value === "string"
        ? [value]
        : Array.isArray(value)
          ? value
          : Object.entries(value).map((pair) => pair.join("="));
    return items.map((item) => `--${name}=${item}`);
  });
}

/** Returns what it printed. Its progress and warnings go to this process's stderr. */
function run(args: readonly string[], { cwd, env }: Place = {}): string {
  const [bun, ...cli] = pinned.cliCommand();
  const options = { cwd, env: { ...process.env, ...env }, encoding: "utf8" } as const;
  const { status, stdout, stderr, error } = childProcess.spawnSync(bun, [...cli, ...args], options);
  if (status !== 0) throw new Error(`bunstrap could not ${args[0]} ${args[1]}\n${error?.message ?? stderr}`);
  process.stderr.write(stderr);
  return stdout.trim();
}

/** Writes layer.zip, with nothing of the project's settings in it. */
function buildLayer(flags: readonly string[], outdir: string): void {
  run(["build", "--layer", ...flags, `--outdir=${outdir}`], { cwd: outdir });
  fs.rmSync(path.join(outdir, "bootstrap"));
}

function runtimeAlias(target: string, bun: string): string {
  return run(["runtime-alias", ...toFlags({ target, bun })]);
}

/** A function and its layer or runtime must agree on the Bun, so both are told. */
function defaultBun(cwd = "."): string {
  const file = path.join(cwd, "package.json");
  const manifest = fs.existsSync(file) ? fs.readFileSync(file, "utf8").replace(/^\uFEFF/, "") : "{}";
  return JSON.parse(manifest).bunstrap?.bun ?? pinned.pinnedVersion();
}

function targetOf(architecture: string | undefined): string {
  return `bun-linux-${architecture === "arm64" ? "arm64" : "x64"}`;
}

export = { buildLayer, defaultBun, run, runtimeAlias, targetOf, toFlags };
