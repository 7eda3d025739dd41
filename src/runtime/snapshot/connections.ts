// A connection in a snapshot is dead in every clone, and nothing tells the clone so: a request on
// it would hang. So until the restore, HTTP clients keep no connection for later.

import type { ClientHttp2Session } from "node:http2";
import { withOptions } from "../fetch-arguments.js";

const CLOSE_WITHIN_MS = 1000;

export interface Connections {
  /** HTTP/2 sessions stay open by design, so they have to be closed. */
  closeSessions(): Promise<void>;
  /** Lets clients keep connections again. */
  release(): void;
}

export function keepNoConnections(): Connections {
  let isBeforeRestore = true;

  // User code may keep a reference to it, so the wrapper stays.
  globalThis.fetch = new Proxy(fetch, {
    apply: (target, self, args: Parameters<typeof fetch>): unknown =>
      Reflect.apply(target, self, isBeforeRestore ? withOptions(args, { keepalive: false }) : args),
  });

  // The agent of node:https, and those of the AWS SDK, inherit this.
  const { prototype } = process.getBuiltinModule("node:http").Agent;
  prototype.keepSocketAlive = new Proxy(prototype.keepSocketAlive, {
    apply: (target, self, args): unknown => !isBeforeRestore && Reflect.apply(target, self, args),
  });

  const sessions = new Set<ClientHttp2Session>();
  const http2 = process.getBuiltinModule("node:http2");
  http2.connect = new Proxy(http2.connect, {
    apply(target, self, args): ClientHttp2Session {
      const session: ClientHttp2Session = Reflect.apply(target, self, args);
      if (isBeforeRestore) sessions.add(session.once("close", () => sessions.delete(session)));
      return session;
    },
  });

  return {
    async closeSessions() {
      if (sessions.size === 0) return;
      const closing = [...sessions].map((session) => new Promise((resolve) => session.once("close", resolve).close()));
      await Promise.race([Promise.all(closing), Bun.sleep(CLOSE_WITHIN_MS)]);
      for (const session of sessions) session.destroy();
    },
    release() {
      isBeforeRestore = false;
    },
  };
}
