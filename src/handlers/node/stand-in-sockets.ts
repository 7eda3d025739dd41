// Adapters such as serverless-http hand a ServerResponse a stand-in socket that has `on`, which is
// all that Node calls. Bun calls `once`. Loading node:http is slow, so this runs only for them.

import type { Socket } from "node:net";

export const NEEDS_STAND_IN_SOCKETS = { path: /node_modules[\\/].*serverless.*\.c?js$/, source: ".assignSocket(" };

export function acceptStandInSockets(): void {
  const { prototype } = process.getBuiltinModule("node:http").ServerResponse;
  const { assignSocket } = prototype;
  prototype.assignSocket = function (socket: Socket): void {
    socket.once ??= socket.on;
    assignSocket.call(this, socket);
  };
}
