// Compares a handler, built with no flag, with the same one under AWS's Node.js client.

import { basename, dirname, join } from "node:path";
import { peerCommand } from "../../bench/peer.js";
import { PACKAGE_ROOT } from "../../src/tools/package-root.js";
import { scratchFolder } from "../../src/tools/scratch.js";
import { type Observed, observe, type Program, withProjectHidden } from "./observe.js";

export const PROJECT = join(PACKAGE_ROOT, "compat");

/** Returns the packages that went as files, as the build names them. */
export async function buildInto(outdir: string, args: readonly string[], cwd = PROJECT): Promise<string> {
  const command = [process.execPath, join(PACKAGE_ROOT, "build.ts"), ...args, "--no-zip", `--outdir=${outdir}`];
  const build = Bun.spawn(command, { cwd, stdout: "ignore", stderr: "pipe" });
  const said = await build.stderr.text();
  if ((await build.exited) !== 0) throw new Error(said.slice(said.indexOf("error:")));
  return /^Shipped as files: (.*)/m.exec(said)?.[1] ?? "";
}

/** Node runs neither JSX nor decorators. Only the program's own file is compiled for it. */
export async function forNode(entry: string): Promise<string> {
  if (!/\.tsx?$/.test(entry)) return entry;
  const output = join(PROJECT, ".cache", basename(dirname(entry)), basename(entry).replace(/tsx?$/, "mjs"));
  const flags = ["--target=node", "--packages=external", `--outfile=${output}`];
  await Bun.$`${process.execPath} build ${entry} ${flags}`.cwd(PROJECT).env({ NODE_ENV: "production" }).quiet();
  return output;
}

async function nodeProgram(entry: string): Promise<Program> {
  const file = await forNode(entry);
  const _HANDLER = basename(file).replace(/\w+$/, "handler");
  const command = [...(await peerCommand()).slice(0, -1), _HANDLER];
  return { command, cwd: dirname(file), env: { _HANDLER, AWS_EXECUTION_ENV: "AWS_Lambda_nodejs24.x" } };
}

export function expectSame(ours: unknown, nodes: unknown): void {
  if (!Bun.deepEquals(ours, nodes))
    throw new Error(`differs from Node\n  here: ${JSON.stringify(ours)}\n  Node: ${JSON.stringify(nodes)}`);
}

/** Throws if they differ. */
export async function compareHandler(entry: string, postgres: string): Promise<string> {
  using outdir = scratchFolder("compat");
  const nodes = await observe(await nodeProgram(entry), postgres).catch((error: Error) => {
    throw new Error(`fails on Node too: ${error.message}`);
  });
  // A tracer that is silent on both would prove nothing.
  if (entry.includes("/tracers/") && nodes.spans.length === 0)
    throw new Error(`delivers no spans on Node\n${nodes.logs.join("\n")}`);
  const shipped = await buildInto(outdir.path, [entry]);
  const ours = await observe(
    { command: withProjectHidden(join(outdir.path, "bootstrap")), cwd: outdir.path },
    postgres,
  );
  const seen = ({ replies, marks, spans }: Observed): object => ({ replies, marks, spans });
  expectSame(seen(ours), seen(nodes));
  return shipped;
}
