// Lambda sends SIGTERM only to a process that has an extension, so we register an empty one.

import { refusal } from "./client.js";
import { Connection } from "./connection.js";
import type { LogError } from "./errors.js";
import type { Hook } from "./hooks.js";
import { SocketTransport } from "./socket-transport.js";

const BASE = "/2020-01-01/extension";
/** How much of the 500 ms an invocation that is still running may take from the hooks. */
const GRACE_MS = 100;

export async function registerExtension(address: string): Promise<void> {
  const transport = new SocketTransport(address);
  const reply = await transport.post(`${BASE}/register`, { "Lambda-Extension-Name": "bunstrap" }, '{"events":[]}');
  transport.cancel();
  const id = reply.headers.get("lambda-extension-identifier");
  if (!id) throw refusal("extension/register", reply);
  // No event ever comes, but init does not end until the extension has asked for one.
  const poll = await Connection.open(address);
  await poll.write(`GET ${BASE}/event/next HTTP/1.1\r\nHost: ${address}\r\nLambda-Extension-Identifier: ${id}\r\n\r\n`);
}

/** `stop` ends polling, and resolves when no invocation is running. With `endsItself`, a listener of the user's may still be at work. */
export function exitOnSigterm(
  shutdownHooks: readonly Hook[],
  stop: () => Promise<void>,
  log: LogError,
  endsItself: boolean,
): void {
  process.once("SIGTERM", async () => {
    process.prependOnceListener("beforeExit", () => process.exit(0));
    const stopped = stop();
    await Promise.race([stopped, Bun.sleep(GRACE_MS)]);
    // Side by side, so that one slow hook does not cost the others their turn.
    await Promise.all(shutdownHooks.map((hook) => Promise.try(hook).catch((error) => log("Shutdown Error", error))));
    await stopped;
    if (!endsItself) process.exit(0);
  });
}
