const { once } = require("node:events");
const { createServer } = require("node:http");
const { gzipSync } = require("node:zlib");
const { FAULTY, URLS } = require("./faults.cjs");

const said = (call) =>
  call.then(
    async (reply) => [reply.status, reply.redirected, await reply.text()],
    (error) => [error.name, error.cause?.code ?? error.cause?.message],
  );

async function echo(request, reply) {
  if (request.url === "/moved") return reply.writeHead(303, { location: "/here" }).end();
  const body = Buffer.concat(await request.toArray()).toString();
  reply
    .writeHead(200, { "content-encoding": "gzip" })
    .end(gzipSync(`${request.method} ${request.url} ${request.headers.added} ${body}`));
}

/** `wrap` makes a dispatcher of this release fit for Node's own `fetch`. */
exports.probe = async ({ Agent, MockAgent, getGlobalDispatcher, setGlobalDispatcher }, wrap = (it) => it) => {
  const server = createServer(echo).listen(0, "127.0.0.1");
  await once(server, "listening");
  const url = `http://127.0.0.1:${server.address().port}`;
  const guard = new Agent({ connect: (_, done) => done(new Error("Forbidden")) });
  const adding = wrap(
    new Agent().compose(
      (next) => (options, handler) => next({ ...options, headers: { ...options.headers, added: "yes" } }, handler),
    ),
  );
  const mock = new MockAgent();
  mock.get(FAULTY).intercept({ path: "/reset", method: "POST" }).reply(201, "mocked");

  const results = {
    guard: await said(fetch(url, { dispatcher: wrap(guard) })),
    trusting: (
      await said(fetch(URLS.untrusted, { dispatcher: wrap(new Agent({ connect: { rejectUnauthorized: false } })) }))
    )[0],
    posted: await said(fetch(`${url}/a?b`, { dispatcher: adding, method: "POST", body: "text" })),
    streamed: await said(
      fetch(url, { dispatcher: adding, method: "PUT", body: new Blob(["parts"]).stream(), duplex: "half" }),
    ),
    moved: await said(fetch(new Request(`${url}/moved`, { method: "POST", body: "lost" }), { dispatcher: adding })),
    reset: await said(fetch(URLS.reset, { dispatcher: adding })),
    slow: await said(fetch(URLS.slow, { dispatcher: adding, signal: AbortSignal.timeout(20) })),
  };
  const usual = getGlobalDispatcher();
  for (const [name, dispatcher] of Object.entries({ globalGuard: guard, globalMock: mock, usual })) {
    setGlobalDispatcher(dispatcher);
    results[name] = await said(fetch(URLS.reset, { method: "POST", body: "a" }));
  }
  server.close().closeAllConnections();
  return results;
};
