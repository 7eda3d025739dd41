// Compares a handler, built with no flag, with the same one under AWS's Node.js client.

import { localBundle } from "../../src/tools/build/compiler/local-bundle.js";
import { differences } from "../../src/tools/compare/differences.js";
import { scratchFolder } from "../../src/tools/scratch.js";
import { asOnLambda, observe, sameOf } from "./observe.js";
import { buildInto, nodeProgram } from "./programs.js";
import { type Start, timeStart } from "./starts.js";

export function expectSame(ours: unknown, nodes: unknown): void {
  const lines = differences(ours, nodes).map(({ path, left, right }) => `  ${path}: ${left}, and on Node ${right}`);
  if (lines.length > 0) throw new Error(["differs from Node", ...lines].join("\n"));
}

export interface Passed {
  /** The build's line on what stayed out of the bundle. */
  readonly shipped: string;
  readonly start?: Start | undefined;
  /** With --native, why the build refused it. Empty if it behaves the same natively. */
  readonly refusal?: string | undefined;
}

export interface Wishes {
  readonly isTimed: boolean;
  readonly isNative: boolean;
}

/** Runs `check`, which makes a native build. The build may refuse, but what it builds must not differ. */
export function refusalOf(check: () => Promise<unknown>): Promise<string> {
  return check().then(
    () => "",
    (error: Error) => {
      const [, reason] = /^error: (.*)\. Build this function without --native/s.exec(error.message) ?? [];
      if (!reason) throw new Error(`natively: ${error.message}`);
      return reason;
    },
  );
}

/** Throws if they differ. */
export async function compareHandler(entry: string, postgres: string, { isTimed, isNative }: Wishes): Promise<Passed> {
  using outdir = scratchFolder("compat");
  using nativeOutdir = scratchFolder("native");
  const nodes = await observe(await nodeProgram(entry), postgres).catch((error: Error) => {
    throw new Error(`fails on Node too: ${error.message}`);
  });
  // A tracer that is silent on both would prove nothing.
  if (entry.includes("/tracers/") && nodes.spans.length === 0)
    throw new Error(`delivers no spans on Node\n${nodes.logs.join("\n")}`);
  const check = async (flags: readonly string[], cwd = outdir.path): Promise<string> => {
    const shipped = await buildInto(cwd, [entry, ...flags]);
    const ours = await observe({ command: asOnLambda(cwd), cwd }, postgres);
    expectSame(sameOf(ours), sameOf(nodes));
    return shipped;
  };
  // The rules of modules must also hold outside the bundle, and under `invoke`.
  if (entry.includes("/modules/")) {
    await check(["--external=*"]);
    using local = await localBundle({ entry }, { step() {}, warn() {} });
    expectSame(sameOf(await observe(local, postgres)), sameOf(nodes));
  }
  const shipped = await check([]);
  const refusal = isNative ? await refusalOf(() => check(["--native"], nativeOutdir.path)) : undefined;
  const builds = { task: outdir.path, nativeTask: refusal === "" ? nativeOutdir.path : undefined };
  return { shipped, refusal, start: isTimed ? await timeStart(entry, builds, nodes, postgres) : undefined };
}
