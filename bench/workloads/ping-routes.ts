export default { routes: { "/ping": (): Response => Response.json({ pong: true }) } };
