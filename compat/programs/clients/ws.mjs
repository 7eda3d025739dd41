import { once } from "node:events";
import { WebSocket, WebSocketServer } from "ws";
const server = new WebSocketServer({ host: "127.0.0.1", port: 0 }).on("connection", (socket) => socket.send("Hi"));
await once(server, "listening");
export const handler = async () =>
  String((await once(new WebSocket(`ws://127.0.0.1:${server.address().port}`), "message"))[0]);
