import { once } from "node:events";
import { type AddressInfo, connect } from "node:net";
import { text } from "node:stream/consumers";
import express from "express";

const app = express().post("/", express.json(), (request, response) => void response.json(request.body));
const server = app.listen(0, "127.0.0.1");
const other = Bun.serve({ hostname: "127.0.0.1", port: 0, routes: { "/:id": ({ params }) => Response.json(params) } });
await once(server, "listening");

export async function handler(): Promise<unknown> {
  const socket = connect((server.address() as AddressInfo).port, "127.0.0.1");
  socket.write("POST / HTTP/1.0\r\nContent-Type: application/json\r\nContent-Length: 2\r\n\r\n{}");
  return [await text(socket), await (await fetch(`${other.url}7`)).json()];
}
