import { once } from "node:events";
import { createServer } from "node:net";
import Redis from "ioredis";
const server = createServer((socket) => socket.on("data", () => socket.write("$3\r\nAda\r\n"))).listen(0, "127.0.0.1");
await once(server, "listening");
const redis = new Redis({
  host: "127.0.0.1",
  port: server.address().port,
  protocol: 2,
  enableReadyCheck: false,
  disableClientInfo: true,
});
export const handler = async () => redis.get("name");
