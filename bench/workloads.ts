// What the benchmark runs.

import { exportJWK, generateKeyPair, SignJWT } from "jose";
import { functionUrlEvent, queueEvent, recordsEvent } from "./events.js";

export interface Workload {
  readonly name: string;
  readonly entry: string;
  /** The same job as a Node.js handler, for the peer and the baseline. Without it, only bunstrap runs. */
  readonly handler?: string;
  readonly server?: boolean;
  readonly event: string;
  /** A part of the right reply. */
  readonly reply: string;
  readonly calls: number;
  readonly timesStart: boolean;
  /** It calls the TLS mock. */
  readonly callsOut?: boolean;
  readonly env?: Readonly<Record<string, string>>;
}

const ECHO = "examples/echo/index.ts";
const ADA = JSON.stringify({ name: "Ada" });
const SMALL = { event: ADA, reply: ADA, calls: 10_000, timesStart: true };

function largeEcho(name: string, megabytes: number, textLength: number): Workload {
  const event = JSON.stringify(recordsEvent(megabytes * 1e6, textLength));
  return {
    name,
    entry: ECHO,
    handler: ECHO,
    event,
    reply: event,
    calls: Math.ceil(110 / megabytes),
    timesStart: false,
  };
}

function realWork(name: string, event: object, reply: string, calls: number): Workload {
  const entry = `bench/workloads/${name}.ts`;
  return { name, entry, handler: entry, event: JSON.stringify(event), reply, calls, timesStart: true, callsOut: true };
}

function ping(kind: string): Workload {
  const event = JSON.stringify(functionUrlEvent("/ping"));
  const entry = `bench/workloads/ping-${kind}.ts`;
  return { name: kind, entry, server: kind === "server", event, reply: "pong", calls: 5000, timesStart: false };
}

async function api(): Promise<Workload> {
  const { publicKey, privateKey } = await generateKeyPair("RS256");
  const token = await new SignJWT({ sub: "ada", aud: "quotes" }).setProtectedHeader({ alg: "RS256" }).sign(privateKey);
  const quote = { amount: 8, currency: "EUR", email: "ada@example.com" };
  const event = functionUrlEvent("/quotes", quote, { authorization: `Bearer ${token}` });
  return {
    ...realWork("api", event, 'total\\":10', 1000),
    env: { PUBLIC_KEY: JSON.stringify(await exportJWK(publicKey)) },
  };
}

/** These compute, so the JIT is busy through their first calls. */
function computing(name: string, event: object, reply: number): Workload {
  return {
    ...realWork(name, event, String(reply), 400),
    callsOut: false,
    timesStart: false,
    env: { NODE_ENV: "production" },
  };
}

const orders = (length: number): { id: number; email: string; tags: string[]; state: string }[] =>
  Array.from({ length }, (_, id) => ({
    id,
    email: `user${id}@example.com`,
    tags: ["a", "b"],
    state: id % 2 ? "open" : "paid",
  }));

export const WORKLOADS: readonly Workload[] = [
  { ...SMALL, name: "echo", entry: ECHO, handler: ECHO },
  {
    ...SMALL,
    name: "hello",
    entry: "examples/hello/index.ts",
    handler: "bench/workloads/hello-handler.ts",
    reply: "Hello, Ada!",
  },
  { ...SMALL, name: "raw", entry: "examples/raw/index.ts", handler: ECHO },
  {
    ...SMALL,
    name: "hono",
    entry: "bench/workloads/hono.ts",
    handler: "bench/workloads/hono-handler.ts",
    event: JSON.stringify(functionUrlEvent("/hello/Ada")),
    reply: "Hello, Ada!",
  },
  // Fastify cannot be bundled, so this one runs from compiled modules.
  { ...realWork("fastify", functionUrlEvent("/hello/Ada"), "Hello, Ada!", 2000), callsOut: false },
  ...["fetch", "routes", "server"].map(ping),
  realWork("dynamo", { name: "Ada" }, "42.5", 1000),
  realWork("sqs", queueEvent(5), '{"batchItemFailures":[]}', 300),
  await api(),
  computing("react", { rows: 300 }, 300),
  computing("zod", { orders: orders(1000) }, 1000),
  computing("yaml", { text: Bun.YAML.stringify(orders(60), null, 2) }, 60),
  // A parser's speed depends on the shape: "text" has 1 KB strings, as a queue's batch does, and "dense" has none.
  ...[0.5, 1, 5].flatMap((size) => [largeEcho(`text-${size}MB`, size, 1000), largeEcho(`dense-${size}MB`, size, 0)]),
];
