// One route, three ways: this, ping-routes.ts and ping-server.ts.

export default { fetch: (): Response => Response.json({ pong: true }) };
