// Each scenario throws if a guarantee breaks, and otherwise returns its figures.

import assert from "node:assert/strict";
import { localAws, recordsEvent } from "../../bench/events.js";
import type { Fault } from "../../src/tools/emulator/faults.js";
import { MAX_STREAM } from "../../src/tools/emulator/limits.js";
import type { Sandbox, SandboxOptions } from "../../src/tools/emulator/sandbox.js";
import { MemoryWatch } from "./memory-watch.js";

export interface Rig {
  readonly short: boolean;
  /** Starts the compiled function that serves this export of function.ts. */
  start(handler: string, options?: Partial<SandboxOptions>): Promise<Sandbox>;
}

const FAULT_EVERY = 101;
const FAILURE_EVERY = 97;
const CONCURRENCY = 64;
const IDLE_MS = 330_000;

const injecting =
  (fault: Fault) =>
  (lambda: Sandbox): void =>
    lambda.api.inject(fault);

const FAULTS: readonly ((lambda: Sandbox) => unknown)[] = [
  ...(["next", "response"] as const).flatMap((route) => [
    injecting({ route, cut: "before" }),
    injecting({ route, cut: "after" }),
    injecting({ route, delayMs: 1 }),
  ]),
  (lambda) => lambda.api.dropConnections(),
  ({ pid }) => {
    process.kill(pid as number, "SIGSTOP");
    setTimeout(() => process.kill(pid as number, "SIGCONT"), 2);
  },
];

export async function marathon({ short, start }: Rig): Promise<string> {
  const calls = short ? 10_000 : 1_000_000;
  await using lambda = await start("counter");
  const memory = new MemoryWatch(calls);
  for (let run = 1; run <= calls; run++) {
    const fails = run % FAILURE_EVERY === 0;
    if (run % FAULT_EVERY === 0) FAULTS[(run / FAULT_EVERY) % FAULTS.length]?.(lambda);
    if (run % (10 * FAILURE_EVERY) === 0) lambda.api.inject({ route: "error", cut: run % 20 ? "before" : "after" });
    const traceId = `Root=${run}`;
    const outcome = await lambda.invoke({ token: run, fails }, { traceId });
    const reply = fails ? outcome.error?.errorMessage : outcome.text();
    assert.equal(reply, JSON.stringify({ run, token: run, requestId: outcome.requestId, traceId }));
    memory.after(run, lambda.pid);
  }
  const faults = Math.floor(calls / FAULT_EVERY) + Math.floor(calls / (10 * FAILURE_EVERY));
  return `${calls} invocations and ${faults} faults, none lost or repeated; ${memory.verdict(short)}`;
}

export async function largePayloads({ short, start }: Rig): Promise<string> {
  const event = JSON.stringify(recordsEvent(5 * 2 ** 20, 0));
  const figures: string[] = [];
  for (const memoryMB of short ? [128] : [128, 256, 512]) {
    await using lambda = await start("echo", { memoryMB });
    let peak = 0;
    for (let call = 0; call < (short ? 10 : 200); call++) {
      const outcome = await lambda.invoke(event);
      assert(outcome.text() === event, "The echo differs from the event");
      peak = outcome.peakMemoryMB as number;
    }
    assert(peak < memoryMB, `It took ${peak} MB of ${memoryMB}`);
    figures.push(`${peak} MB of ${memoryMB}`);
  }
  return `5 MB of JSON each way, peak ${figures.join(", ")}`;
}

export async function longStream({ start }: Rig): Promise<string> {
  await using lambda = await start("stream", { memoryMB: 128, timeoutMs: 300_000 });
  let received = 0;
  let damaged = 0;
  const onChunk = (chunk: Uint8Array): void => {
    // Each 64 KB holds its own number.
    if (chunk[0] !== Math.floor(received / 65_536) % 256) damaged++;
    received += chunk.length;
  };
  const { error, peakMemoryMB = Number.NaN } = await lambda.invoke(String(MAX_STREAM), { onChunk });
  assert.deepEqual({ error, received, damaged }, { error: undefined, received: MAX_STREAM, damaged: 0 });
  assert(peakMemoryMB < 128, `It took ${peakMemoryMB} MB`);
  return `a 200 MB stream, peak ${peakMemoryMB} MB`;
}

export async function overlapping({ short, start }: Rig): Promise<string> {
  const calls = CONCURRENCY * (short ? 30 : 1000);
  const logged: string[] = [];
  await using lambda = await start("counter", { concurrency: CONCURRENCY, onLog: (line) => logged.push(line) });
  let next = 0;
  async function caller(): Promise<void> {
    while (next < calls) {
      const token = next++;
      const ids = { requestId: `request-${token}`, traceId: `Root=${token}` };
      const { run: _, ...reply } = (await lambda.invoke({ token, sleepMs: token % 23 }, ids)).json<{ run: number }>();
      assert.deepEqual(reply, { token, ...ids });
    }
  }
  await Promise.all(Array.from({ length: CONCURRENCY }, caller));
  const own = logged.filter((line) => /"requestId":"request-(\d+)","message":\1}/.test(line));
  assert.deepEqual([logged.length, own.length], [calls, calls]);
  return `${calls} invocations, ${CONCURRENCY} at a time, with no id or log line crossed`;
}

export async function sdkCalls({ short, start }: Rig): Promise<string> {
  const calls = short ? 500 : 10_000;
  await using dynamo = Bun.serve({
    hostname: "127.0.0.1",
    port: 0,
    fetch: async (request) => Response.json({ Item: ((await request.json()) as { Key: unknown }).Key }),
  });
  // A stall becomes a timeout, and so a wrong reply.
  await using lambda = await start("caller", { env: localAws(dynamo.url.origin), timeoutMs: 10_000, memoryMB: 512 });
  const memory = new MemoryWatch(calls);
  let slowestMs = 0;
  // The SDK is large, and the JIT needs a longer warm-up for it.
  for (let call = 0; call < calls / 2; call++) await lambda.invoke({ id: "warm-up" });
  for (let call = 0; call < calls; call++) {
    const outcome = await lambda.invoke({ id: String(call) });
    assert.equal(outcome.text(), `"${call}"`);
    slowestMs = Math.max(slowestMs, outcome.durationMs);
    memory.after(call, lambda.pid);
  }
  return `${calls} AWS SDK calls, the slowest ${slowestMs.toFixed(0)} ms; ${memory.verdict(short)}`;
}

export async function longPoll({ start }: Rig): Promise<string> {
  await using lambda = await start("counter");
  await lambda.invoke({ token: 1 });
  await Bun.sleep(IDLE_MS);
  assert.equal((await lambda.invoke({ token: 2 })).json<{ run: number }>().run, 2);
  assert.equal(lambda.api.requests.filter(({ route }) => route === "next").length, 3, "The poll was sent again");
  return `one poll held for ${IDLE_MS / 1000} s`;
}
