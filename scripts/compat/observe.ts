// Runs a program on one runtime, and reports all that its users would see.

import { localAws } from "../../bench/events.js";
import { urlEvent } from "../../src/tools/dev/url-event.js";
import type { Outcome } from "../../src/tools/emulator/outcome.js";
import { type Measurements, Sandbox, type SandboxOptions } from "../../src/tools/emulator/sandbox.js";
import { PACKAGE_ROOT } from "../../src/tools/package-root.js";
import { scratchFolder } from "../../src/tools/scratch.js";
import { type Mock, startMock } from "./mock.js";

export type Program = Pick<SandboxOptions, "command" | "cwd" | "env">;

export interface Observed {
  readonly replies: readonly unknown[];
  /** How many log lines have the word MARK. */
  readonly marks: number;
  readonly spans: readonly string[];
  readonly logs: readonly string[];
}

const SAMPLED = `Root=1-${"6".repeat(8)}-${"a".repeat(24)};Parent=${"b".repeat(16)};Sampled=1`;
const PATIENCE_MS = 60_000;

export const QUIET_LIBRARIES = {
  NODE_ENV: "production",
  DD_INSTRUMENTATION_TELEMETRY_ENABLED: "false",
  DD_REMOTE_CONFIGURATION_ENABLED: "false",
  DD_CRASHTRACKING_ENABLED: "false",
  DD_COLD_START_TRACING: "false",
  OTEL_NODE_RESOURCE_DETECTORS: "none",
  OTEL_METRICS_EXPORTER: "none",
  OTEL_LOGS_EXPORTER: "none",
  ASTRO_TELEMETRY_DISABLED: "1",
  NEXT_TELEMETRY_DISABLED: "1",
  NUXT_TELEMETRY_DISABLED: "1",
  CHECKPOINT_DISABLE: "1",
  DO_NOT_TRACK: "1",
};

/** The task root is read-only, as on Lambda. An empty file system hides the checkout, so that a path that was baked in leads nowhere. */
export function asOnLambda(taskRoot: string): string[] {
  const script = 'mount -t tmpfs none "$0" && mount --bind -o ro "$1" "$1" && cd "$1" && exec "$1/bootstrap"';
  return ["unshare", "--map-root-user", "--mount", "sh", "-c", script, PACKAGE_ROOT, taskRoot];
}

/** What must be the same on both runtimes. */
export function sameOf({ replies, marks, spans }: Observed): object {
  return { replies, marks, spans };
}

function sandboxFor(program: Program, mock: Mock, postgres: string, TMPDIR: string): Promise<Sandbox> {
  const env = {
    ...localAws(mock.url),
    ...QUIET_LIBRARIES,
    ...mock.faulty,
    TMPDIR,
    MOCK: mock.url,
    POSTGRES: postgres,
    AWS_XRAY_DAEMON_ADDRESS: mock.daemon,
    DD_TRACE_AGENT_URL: mock.url,
  };
  const options = {
    ...program,
    env: { ...env, ...program.env },
    memoryMB: 1024,
    timeoutMs: PATIENCE_MS,
    initTimeoutMs: PATIENCE_MS,
  };
  return Sandbox.start(options);
}

async function call(lambda: Sandbox): Promise<Outcome & Measurements> {
  const request = new Request("http://shop.example/hi", {
    method: "POST",
    body: '{"name":"Ada"}',
    headers: { "content-type": "application/json" },
  });
  const outcome = await lambda.invoke(await urlEvent(request, "id"), { traceId: SAMPLED });
  if (!outcome.error) return outcome;
  throw new Error([`${outcome.error.errorType}: ${outcome.error.errorMessage}`, ...lambda.logs].join("\n"));
}

/** From the spawn to the end of the first call. */
export async function startMs(program: Program, postgres: string): Promise<number> {
  await using mock = await startMock();
  using tmp = scratchFolder("tmp");
  await using lambda = await sandboxFor(program, mock, postgres, tmp.path);
  const { initMs = 0, durationMs } = await call(lambda);
  return initMs + durationMs;
}

export async function observe(program: Program, postgres: string): Promise<Observed> {
  await using mock = await startMock();
  using tmp = scratchFolder("tmp");
  await using lambda = await sandboxFor(program, mock, postgres, tmp.path);
  const replies = [await call(lambda), await call(lambda)].map((outcome): unknown =>
    JSON.parse(outcome.text(), (key, value) => (key === "date" ? undefined : value)),
  );
  // X-Ray sends its last segment just after the reply.
  await Bun.sleep(100);
  // Datadog's spans for connections depend on which ones were kept alive.
  const spans = mock.spans
    .filter((name) => !/^(tcp|dns)\./.test(name))
    .map((name) => name.replace(/:\d{4,5}/, ":port"))
    .sort();
  return { replies, marks: lambda.logs.filter((line) => line.includes("MARK")).length, spans, logs: lambda.logs };
}
