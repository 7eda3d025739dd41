// The least Runtime API that can time a runtime from outside.

import { mean, percentile } from "../src/tools/compare/statistics.js";
import { lambdaVariables } from "../src/tools/emulator/lambda-variables.js";
import { residentMB } from "../src/tools/emulator/usage.js";
import { accept, close, cpuUs, firstReadable, listenOnLoopback, read, writeAll } from "./libc.js";

export interface Program {
  readonly command: readonly string[];
  readonly cwd: string;
  readonly env?: Readonly<Record<string, string>>;
}

/** A call lasts from "event sent" to "next event requested". Warm figures cover the later half of the calls. */
export interface Timing {
  /** From the spawn to the end of the first call. */
  readonly startMs: number;
  /** Its two parts. Lambda gives init a whole vCPU, and calls only a share. */
  readonly initMs: number;
  readonly firstMs: number;
  /** The mean of calls 2 to 101. */
  readonly earlyUs: number;
  /** The CPU time of all threads per call, over calls 1 to 100. That is most of what a small function is billed for. */
  readonly youngCpuUs: number;
  readonly p50Us: number;
  readonly p99Us: number;
  /** Of all threads, per call. */
  readonly cpuUs: number;
  readonly peakMB: number;
  readonly lastReply: string;
}

const YOUNG_CALLS = 100;
const PATIENCE_MS = 20_000;
const ID = "00000000-0000-4000-8000-000000000000";
const DATE = "Date: Thu, 01 Jan 2026 00:00:00 GMT";
const ACCEPTED = Buffer.from(
  `HTTP/1.1 202 Accepted\r\nContent-Type: application/json\r\n${DATE}\r\nContent-Length: 15\r\n\r\n{"status":"OK"}`,
);
const received = Buffer.alloc(8 << 20, 1);

export async function time({ command, cwd, env }: Program, event: string, calls: number): Promise<Timing> {
  const listener = listenOnLoopback();
  const fds = [listener.fd];
  const variables = lambdaVariables({ name: "bench", memoryMB: 1024, taskRoot: cwd });
  const delivery = deliveryOf(event);
  const started = performance.now();
  const child = Bun.spawn([...command], {
    cwd,
    env: { ...variables, ...env, AWS_LAMBDA_RUNTIME_API: `127.0.0.1:${listener.port}` },
    stdio: ["ignore", "ignore", "inherit"],
  });
  try {
    return serve(fds, delivery, calls, child.pid, started);
  } finally {
    child.kill("SIGKILL");
    await child.exited;
    for (const fd of fds) close(fd);
  }
}

function serve(fds: number[], delivery: Buffer, calls: number, pid: number, started: number): Timing {
  const tookUs = new Float64Array(calls);
  const half = Math.floor(calls / 2);
  const serialAt = delivery.indexOf(ID) + ID.lastIndexOf("-") + 1;
  let [startMs, cpuAtHalf, lastReply] = [0, 0, ""];
  let { fd } = expectRequest(fds, "/next");
  const initMs = performance.now() - started;
  const cpuAtFirst = cpuUs(pid);
  let youngCpuUs = 0;
  for (let call = 0; call < calls; call++) {
    if (call === half && half > 0) cpuAtHalf = cpuUs(pid);
    delivery.write(String(call).padStart(12, "0"), serialAt, "latin1");
    const sent = performance.now();
    writeAll(fd, delivery);
    const answer = expectRequest(fds, "/response");
    writeAll(answer.fd, ACCEPTED);
    if (call === calls - 1) lastReply = received.toString("utf8", answer.bodyAt, answer.end);
    fd = expectRequest(fds, "/next").fd;
    const now = performance.now();
    tookUs[call] = (now - sent) * 1000;
    startMs ||= now - started;
    if (call === Math.min(calls, YOUNG_CALLS) - 1) youngCpuUs = (cpuUs(pid) - cpuAtFirst) / (call + 1);
  }
  const warm = [...tookUs.subarray(half)];
  return {
    startMs,
    initMs,
    firstMs: startMs - initMs,
    earlyUs: mean([...tookUs.subarray(1, 101)]),
    youngCpuUs,
    p50Us: percentile(warm, 50),
    p99Us: percentile(warm, 99),
    cpuUs: (cpuUs(pid) - cpuAtHalf) / warm.length,
    peakMB: residentMB(pid, "peak"),
    lastReply,
  };
}

/** Reads one whole request into `received`. The first of `fds` is the listener. */
function expectRequest(fds: number[], route: string): { fd: number; bodyAt: number; end: number } {
  let [size, bodyAt, end, head] = [0, 0, 0, ""];
  for (;;) {
    const fd = firstReadable(fds, PATIENCE_MS);
    if (fd === undefined) throw new Error("The runtime went silent");
    if (fd === fds[0]) {
      fds.push(accept(fd));
      continue;
    }
    const count = read(fd, received, size);
    if (count < 1) {
      close(fds.splice(fds.indexOf(fd), 1)[0] as number);
      continue;
    }
    size += count;
    if (!bodyAt) {
      head = received.toString("latin1", 0, Math.min(size, 4096));
      bodyAt = head.includes("\r\n\r\n") ? head.indexOf("\r\n\r\n") + 4 : 0;
      end = bodyAt + Number(/\ncontent-length: *(\d+)/i.exec(head)?.[1] ?? 0);
    }
    if (!bodyAt || size < end) continue;
    if (!head.includes(`${route} HTTP/`)) throw new Error(`Expected ${route}, and the runtime sent:\n${head}`);
    return { fd, bodyAt, end };
  }
}

function deliveryOf(event: string): Buffer {
  const head = [
    "HTTP/1.1 200 OK",
    "Content-Type: application/json",
    `Lambda-Runtime-Aws-Request-Id: ${ID}`,
    `Lambda-Runtime-Deadline-Ms: ${Date.now() + 900_000}`,
    "Lambda-Runtime-Invoked-Function-Arn: arn:aws:lambda:us-east-1:000000000000:function:bench",
    `Lambda-Runtime-Trace-Id: Root=1-00000000-${"0".repeat(24)};Parent=${"1".repeat(16)};Sampled=0`,
    DATE,
    `Content-Length: ${Buffer.byteLength(event)}`,
  ];
  return Buffer.from(`${head.join("\r\n")}\r\n\r\n${event}`);
}
