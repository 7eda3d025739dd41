// Makes a node:http server's handlers see each request as its client sent it.

import type { IncomingMessage, Server } from "node:http";
import type { AddressInfo } from "node:net";
import { fieldsOf } from "../../../runtime/fields.js";
import { UNSHARED } from "./bun-server.js";
import { lambdaHeaders } from "./lambda-headers.js";
import { isPortRefused, type Listeners } from "./listeners.js";
import { VISIT_HEADER, Visit } from "./visit.js";

export function watchNodeServers(listeners: Listeners): void {
  const { prototype } = process.getBuiltinModule("node:http").Server;
  const { listen } = prototype;
  const watched = new WeakSet<Server>();
  prototype.listen = function (this: Server, ...args: unknown[]): Server {
    const hasOptions = typeof args[0] === "object" && args[0] !== null && "port" in args[0];
    if (hasOptions) args[0] = { ...fieldsOf(args[0]), ...UNSHARED };
    const askedPort = Number(hasOptions ? fieldsOf(args[0]).port : args[0]);
    if (!watched.has(this)) watch(this, listeners, askedPort, () => Reflect.apply(listen, this, [0, "127.0.0.1"]));
    watched.add(this);
    return Reflect.apply(listen, this, args);
  };
}

function watch(server: Server, listeners: Listeners, askedPort: number, listenAnywhere: () => void): void {
  const emit = server.emit.bind(server) as (name: string | symbol, ...args: unknown[]) => boolean;
  let hasMoved = false;
  server.emit = (name: string | symbol, ...args: unknown[]): boolean => {
    if (name === "request") return arrive(args[0] as IncomingMessage, () => emit(name, ...args));
    if (name === "error" && !hasMoved && isPortRefused(args[0])) {
      hasMoved = true;
      listenAnywhere();
      return true;
    }
    if (name === "listening") {
      const address = server.address() as AddressInfo | string;
      const remove = listeners.add(
        typeof address === "string" ? { unix: address } : { hostname: address.address, port: address.port },
        askedPort,
      );
      server.once("close", remove);
    }
    return emit(name, ...args);
  };
}

function arrive(request: IncomingMessage, handle: () => boolean): boolean {
  const visit = Visit.find(request.headers[VISIT_HEADER]);
  if (!visit) return handle();
  delete request.headers[VISIT_HEADER];
  const at = request.rawHeaders.indexOf(VISIT_HEADER);
  if (at >= 0) request.rawHeaders.splice(at, 2);
  for (const [name, value] of lambdaHeaders(visit.call)) {
    request.headers[name] = value;
    request.rawHeaders.push(name, value);
  }
  // A connection carries one visit at a time. Frameworks read the client's address and the scheme here.
  Object.defineProperties(request.socket, {
    remoteAddress: { value: visit.clientAddress ?? "127.0.0.1", configurable: true },
    encrypted: { value: visit.isSecure || undefined, configurable: true },
  });
  return visit.arrive(handle);
}
