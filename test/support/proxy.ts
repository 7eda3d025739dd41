import { connect, createServer } from "node:net";

/** A TCP proxy to `address` that can cut a connection at any byte, or pass replies on one byte at a time. */
export async function startProxy(address, { dribble = false } = {}) {
  const [host, port] = address.split(":");
  const sockets = new Set();
  const passed = { up: 0, down: 0 };
  const cutAt = { up: Infinity, down: Infinity };

  const server = createServer({ noDelay: true }, (client) => {
    const upstream = connect({ host, port: Number(port), noDelay: true });
    for (const [from, to, direction] of [
      [client, upstream, "up"],
      [upstream, client, "down"],
    ]) {
      let sending = Promise.resolve();
      sockets.add(from);
      from.on("error", () => {});
      from.on("close", () => {
        sockets.delete(from);
        sending.then(() => to.end());
      });
      from.on("data", (data) => {
        const room = cutAt[direction] - passed[direction];
        passed[direction] += data.length;
        if (room < data.length) {
          cutAt[direction] = Infinity;
          to.end(data.subarray(0, room));
          from.destroy();
        } else if (dribble && direction === "down") {
          sending = sending.then(async () => {
            for (const byte of data) await new Promise((sent) => to.write(Buffer.of(byte), () => setImmediate(sent)));
          });
        } else to.write(data);
      });
    }
  });
  await new Promise((listening) => server.listen(0, "127.0.0.1", listening));

  return {
    address: `127.0.0.1:${server.address().port}`,
    passed,
    /** Cuts once, after `bytes` more have gone "up" to the API or "down" from it. */
    cut(direction, bytes) {
      cutAt[direction] = passed[direction] + bytes;
    },
    [Symbol.dispose]() {
      server.close();
      for (const socket of sockets) socket.destroy();
    },
  };
}
