const { gzipSync } = require("node:zlib");
const express = require("express");

const app = express();
app.get("/", (request, response) =>
  response.json({ host: request.hostname, cookie: request.headers.cookie, query: request.query }),
);
app.get("/moved", (_, response) => response.cookie("a", "1").cookie("b", "2").redirect("/"));
app.get("/logo.bin", (_, response) =>
  response.set("content-encoding", "gzip").send(gzipSync(Buffer.of(0, 255), { level: 0 })),
);
app.post("/echo", express.raw({ type: "*/*" }), (request, response) => response.send(request.body));
if (require.main === module) app.listen(process.env.PORT);
