// Servers that fail, each in the way that the first part of a request's path names.

import { once } from "node:events";
import { readFileSync } from "node:fs";
import { type AddressInfo, createServer, type Server, type Socket } from "node:net";
import { join } from "node:path";
import { createServer as createTlsServer } from "node:tls";
import { $ } from "bun";
import { scratchFolder } from "../../src/tools/scratch.js";

export interface Faulty extends Disposable {
  /** For the function. */
  readonly env: Readonly<Record<string, string>>;
}

const RESET_AFTER_MS = 30;

const reply = (status: string, body: string, headers = ""): string =>
  `HTTP/1.1 ${status}\r\nconnection: close\r\ncontent-type: application/json\r\n${headers}content-length: ${body.length}\r\n\r\n${body}`;

const FAULTS: Readonly<Record<string, (socket: Socket, path: string) => unknown>> = {
  reset: (socket) => socket.resetAndDestroy(),
  closed: (socket) => socket.end(),
  slow() {},
  garbage: (socket) => socket.end("Not HTTP\r\n\r\n"),
  loop: (socket, path) => socket.end(reply("302 Found", "", `location: ${path}\r\n`)),
  "cut-body": (socket) =>
    socket.write(reply("200 OK", "[1, 2, 3]").slice(0, -4), () => setTimeout(() => socket.end(), RESET_AFTER_MS)),
  "reset-body": (socket) =>
    socket.write(reply("200 OK", "[1, 2, 3]").slice(0, -4), () =>
      setTimeout(() => socket.resetAndDestroy(), RESET_AFTER_MS),
    ),
};

let selfSigned: Promise<{ key: Buffer; cert: Buffer }> | undefined;

async function makeCertificate(): Promise<{ key: Buffer; cert: Buffer }> {
  using folder = scratchFolder("untrusted");
  await $`openssl req -x509 -newkey rsa:2048 -nodes -keyout key -out cert -subj /CN=localhost`.cwd(folder.path).quiet();
  return { key: readFileSync(join(folder.path, "key")), cert: readFileSync(join(folder.path, "cert")) };
}

/** `/once/FAULT/ID/…` fails only the first request with that id, and then says how many there were. */
export async function startFaulty(): Promise<Faulty> {
  const tries = new Map<string, number>();
  const serve = (socket: Socket): void => {
    socket.on("error", () => {});
    socket.once("data", (head) => {
      const path = head.toString().split(" ")[1] ?? "";
      const [, isOnce, fault = "", id = ""] = /^(\/once)?\/([\w-]+)\/?([\w-]*)/.exec(path) ?? [];
      const count = (tries.get(id) ?? 0) + 1;
      tries.set(id, count);
      const fail = isOnce && count > 1 ? undefined : FAULTS[fault];
      if (fail) fail(socket, path);
      else socket.end(reply("200 OK", JSON.stringify({ ok: true, tries: count })));
    });
  };
  selfSigned ??= makeCertificate();
  const servers = [createServer(serve), createTlsServer(await selfSigned, serve)];
  const [plain, untrusted] = await Promise.all(servers.map(portOf));
  return {
    // Nothing listens on port 2.
    env: {
      FAULTY: `http://127.0.0.1:${plain}`,
      UNTRUSTED: `https://127.0.0.1:${untrusted}`,
      REFUSED: "http://127.0.0.1:2",
    },
    [Symbol.dispose]: () => void servers.map((server) => server.close()),
  };
}

async function portOf(server: Server): Promise<number> {
  await once(server.listen(0, "127.0.0.1"), "listening");
  return (server.address() as AddressInfo).port;
}
