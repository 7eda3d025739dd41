import fastify from "fastify";

await fastify()
  .addContentTypeParser("*", { parseAs: "buffer" }, (_, body, done) => done(null, body))
  .get("/", async ({ hostname, headers, query }) => ({ hostname, cookie: headers.cookie, query }))
  .get("/moved", (_, reply) => reply.header("set-cookie", ["a=1", "b=2"]).redirect("/"))
  .post("/echo", async ({ body }) => body)
  .listen({ port: Number(process.env.PORT) });
