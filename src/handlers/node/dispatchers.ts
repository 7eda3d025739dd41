// An undici dispatcher may be a proxy, a client certificate, a mock or a guard.

import type { Readable } from "node:stream";

export interface Dispatched {
  readonly statusCode: number;
  readonly statusText?: string;
  readonly headers: Readonly<Record<string, string | string[] | undefined>>;
  readonly body: Readable;
}

export interface Dispatcher {
  readonly dispatch: unknown;
  request?(options: object): Promise<Dispatched>;
}

/** Where undici 8 keeps the global one, and where all releases do. */
const [NEWER, OLDER] = [Symbol.for("undici.globalDispatcher.2"), Symbol.for("undici.globalDispatcher.1")];

/** Each release sets its own, so there may be two. undici 8 puts a wrapper of its own in the older place. */
export function globalDispatchers(): Dispatcher[] {
  const all = globalThis as unknown as Record<symbol, Dispatcher | undefined>;
  return [all[NEWER] ?? [], all[OLDER] ?? []]
    .flat()
    .filter((it) => !it.constructor.name.startsWith("Dispatcher1Wrapper"));
}

/** Undefined if Bun's own `fetch` does the same, and sooner. */
export function dispatcherFor(init: object | undefined): Dispatcher | undefined {
  return (
    (init as { dispatcher?: Dispatcher } | undefined)?.dispatcher ?? globalDispatchers().find((it) => !isDefault(it))
  );
}

/** undici sets such an Agent as it loads. */
function isDefault(agent: Dispatcher): boolean {
  const field = (name: string): unknown =>
    Reflect.get(agent, Object.getOwnPropertySymbols(agent).find(({ description }) => description === name) ?? "");
  const [options, factory] = [field("options"), field("factory")];
  return (
    agent.constructor.name === "Agent" &&
    agent.dispatch === Object.getPrototypeOf(agent).dispatch &&
    typeof factory === "function" &&
    factory.name.startsWith("defaultFactory") &&
    Object.values(options ?? { isUnknown: true }).every(
      (value) => value === undefined || value === Number.POSITIVE_INFINITY,
    )
  );
}
