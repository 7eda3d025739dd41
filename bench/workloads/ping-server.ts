import { createServer } from "node:http";

createServer((_, response) => response.setHeader("content-type", "application/json").end('{"pong":true}')).listen(
  process.env.PORT,
);
