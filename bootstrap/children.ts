// On Node, `process.execPath` runs a script. Here it is the runtime itself, and a second one would
// take this one's events. So a child of it must act as a plain Bun.

import { isWorker } from "../src/runtime/switches.js";

type Variables = Record<string, string | undefined>;
type Spawn = (first: string[] | SpawnOptions, second?: SpawnOptions) => unknown;

interface SpawnOptions {
  readonly cmd?: string[];
  readonly env?: Variables;
}

const AS_BUN = { BUN_BE_BUN: "1" };

/** node:child_process goes through these too. */
export function spawnChildrenAsBun(): void {
  process.env.BUNSTRAP_SERVING = process.env.AWS_LAMBDA_RUNTIME_API;
  const spawners = Bun as unknown as Record<"spawn" | "spawnSync", Spawn>;
  for (const name of ["spawn", "spawnSync"] as const) {
    const spawn = spawners[name];
    spawners[name] = (...args): unknown => {
      const options = Array.isArray(args[0]) ? { ...args[1], cmd: args[0] } : args[0];
      const isSelf = options?.cmd?.[0] === process.execPath;
      return isSelf ? spawn({ ...options, env: { ...(options.env ?? process.env), ...AS_BUN } }) : spawn(...args);
    };
  }
}

/** For a child that came by another way, such as a shell. In such a child this never returns. */
export function becomeBunIfChild(): void {
  const { BUNSTRAP_SERVING, AWS_LAMBDA_RUNTIME_API } = process.env;
  const args = process.argv.slice(2);
  const isMarked = BUNSTRAP_SERVING !== undefined && BUNSTRAP_SERVING === AWS_LAMBDA_RUNTIME_API;
  // A container's command may pass arguments too, so they alone prove nothing.
  const mayBeChild = !BUNSTRAP_SHARED && !isWorker() && args.length > 0 && Bun.main.startsWith("/$bunfs/");
  if (!isMarked && !(mayBeChild && hasRuntimeAbove())) return;
  process.execve?.(process.execPath, [process.execPath, ...args], { ...process.env, ...AS_BUN });
}

function hasRuntimeAbove(): boolean {
  const fs = process.getBuiltinModule("node:fs");
  try {
    for (
      let pid = process.ppid;
      pid > 0;
      pid = Number(/^PPid:\s*(\d+)/m.exec(fs.readFileSync(`/proc/${pid}/status`, "latin1"))?.[1])
    ) {
      if (fs.readlinkSync(`/proc/${pid}/exe`) === process.execPath) return true;
    }
  } catch {
    // Another user's process, which is no runtime of ours.
  }
  return false;
}
