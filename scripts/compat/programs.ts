// Makes a program ready for each runtime.

import { basename, dirname, join } from "node:path";
import { peerCommand } from "../../bench/peer.js";
import { PACKAGE_ROOT } from "../../src/tools/package-root.js";
import { type Program, QUIET_LIBRARIES } from "./observe.js";

export const PROJECT = join(PACKAGE_ROOT, "compat");

/** Returns the packages that stayed out of the bundle, as the build names them. */
export async function buildInto(outdir: string, args: readonly string[], cwd = PROJECT): Promise<string> {
  const command = [process.execPath, join(PACKAGE_ROOT, "build.ts"), ...args, "--no-zip", `--outdir=${outdir}`];
  const build = Bun.spawn(command, { cwd, stdout: "ignore", stderr: "pipe" });
  const said = await build.stderr.text();
  if ((await build.exited) !== 0) throw new Error(said.slice(said.indexOf("error:")));
  return /^Kept out of the bundle: (.*)/m.exec(said)?.[1] ?? "";
}

/** Runs another project's tool on Node 24, with no network but loopback. */
export async function runTool([tool = "", ...args]: readonly string[], cwd: string, env: object = {}): Promise<void> {
  const [node = ""] = await peerCommand();
  const offline = ["unshare", "--map-root-user", "--net", "sh", "-c", 'ip link set lo up && exec "$@"', "sh"];
  const PATH = `${dirname(node)}:${process.env.PATH}:/usr/sbin`;
  const { exitCode, stderr } = await Bun.$`${[...offline, node, join(PROJECT, "node_modules/.bin", tool), ...args]}`
    .cwd(cwd)
    .env({ ...process.env, ...QUIET_LIBRARIES, PATH, ...env })
    .nothrow()
    .quiet();
  if (exitCode !== 0) throw new Error(`${tool} failed: ${stderr}`);
}

/** Node runs neither JSX nor decorators. Only the program's own file is compiled for it: by `tsc` where it has decorators. */
export async function forNode(entry: string): Promise<string> {
  if (!/\.tsx?$/.test(entry)) return entry;
  const folder = join(PROJECT, ".cache", basename(dirname(entry)));
  const output = join(folder, basename(entry).replace(/tsx?$/, "mjs"));
  let source = entry;
  if (/^@\w/m.test(await Bun.file(entry).text())) {
    const flags =
      "--ignoreConfig --noCheck --target es2021 --module esnext --experimentalDecorators --emitDecoratorMetadata".split(
        " ",
      );
    await Bun.$`${process.execPath} x tsc ${flags} --outDir ${folder} ${entry}`.cwd(PACKAGE_ROOT).quiet();
    source = output.replace(/mjs$/, "js");
  }
  const flags = ["--target=node", "--packages=external", `--outfile=${output}`];
  await Bun.$`${process.execPath} build ${source} ${flags}`.cwd(PROJECT).env({ NODE_ENV: "production" }).quiet();
  return output;
}

export async function nodeProgram(entry: string): Promise<Program> {
  const file = await forNode(entry);
  const _HANDLER = basename(file).replace(/\w+$/, "handler");
  const command = [...(await peerCommand()).slice(0, -1), _HANDLER];
  return { command, cwd: dirname(file), env: { _HANDLER, AWS_EXECUTION_ENV: "AWS_Lambda_nodejs24.x" } };
}
