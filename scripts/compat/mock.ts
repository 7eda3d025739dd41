// Stands in for every service that a program calls, and notes the spans that tracers deliver.

import { createRequire } from "node:module";
import { join } from "node:path";
import { PACKAGE_ROOT } from "../../src/tools/package-root.js";
import { type Faulty, startFaulty } from "./faulty.js";

export interface Mock extends AsyncDisposable {
  readonly url: string;
  /** `host:port` of X-Ray's daemon. */
  readonly daemon: string;
  readonly spans: string[];
  /** The addresses of servers that fail. */
  readonly faulty: Faulty["env"];
}

const TRACE_HEADERS = ["x-amzn-trace-id", "traceparent", "sentry-trace", "x-datadog-trace-id"];

/** The values of `key`, at any depth, in objects that also have `marker`. */
function collect(value: unknown, key: string, marker: RegExp): string[] {
  if (typeof value !== "object" || value === null) return [];
  const own = Object.keys(value).some((name) => marker.test(name)) ? Object(value)[key] : undefined;
  return [
    ...(typeof own === "string" ? [own] : []),
    ...Object.values(value).flatMap((inner) => collect(inner, key, marker)),
  ];
}

function spansIn(path: string, body: Uint8Array<ArrayBuffer>, isZipped: boolean): string[] {
  const text = (): string => new TextDecoder().decode(isZipped ? Bun.gunzipSync(body) : body);
  if (path === "/v1/traces") return collect(JSON.parse(text()), "name", /^spanId$/);
  if (path.endsWith("/envelope/")) {
    const items: unknown[] = text()
      .split("\n")
      .map((line) => JSON.parse(line || "0"));
    const errors = collect(items, "value", /^stacktrace$/).map((message) => `error ${message}`);
    return [...["name", "description"].flatMap((key) => collect(items, key, /^span_id$/)), ...errors];
  }
  if (!/^\/v0\.\d\/traces$/.test(path)) return [];
  const { decode } = createRequire(join(PACKAGE_ROOT, "compat/"))("@msgpack/msgpack") as {
    decode(bytes: Uint8Array): unknown;
  };
  return collect(decode(body), "name", /^span_id$/);
}

/** Lambda's answer to a durable function that reports its steps. */
function checkpointed({ Updates = [] }: { Updates?: Record<string, string>[] }): object {
  const Operations = Updates.map(({ Action, Payload: Result, ...operation }) => ({
    ...operation,
    Status: Action === "SUCCEED" ? "SUCCEEDED" : "STARTED",
    StepDetails: { Result },
  }));
  return { CheckpointToken: "bmV4dA==", NewExecutionState: { Operations } };
}

export async function startMock(): Promise<Mock> {
  const spans: string[] = [];
  const server = Bun.serve({
    hostname: "127.0.0.1",
    port: 0,
    async fetch(request) {
      const { pathname: path } = new URL(request.url);
      const body = new Uint8Array(await request.arrayBuffer());
      spans.push(...spansIn(path, body, request.headers.get("content-encoding") === "gzip"));
      if (path.endsWith("/checkpoint")) return Response.json(checkpointed(JSON.parse(new TextDecoder().decode(body))));
      if (path === "/slow") await Bun.sleep(3000);
      if (path.startsWith("/traced")) return Response.json(TRACE_HEADERS.filter((name) => request.headers.has(name)));
      return Response.json({ ok: true, status: "queued", path, Item: { id: { S: "1" } } });
    },
  });
  const data = (_: unknown, packet: Buffer): void =>
    void spans.push(...collect(JSON.parse(packet.toString().split("\n")[1] ?? ""), "name", /^start_time$/));
  const daemon = await Bun.udpSocket({ hostname: "127.0.0.1", socket: { data } });
  const faulty = await startFaulty();
  return {
    url: server.url.origin,
    daemon: `127.0.0.1:${daemon.port}`,
    spans,
    faulty: faulty.env,
    async [Symbol.asyncDispose]() {
      daemon.close();
      faulty[Symbol.dispose]();
      await server.stop(true);
    },
  };
}
