import type { BunRequest } from "bun";

export default {
  routes: {
    "/health": new Response("ok"),
    "/users/:id": { GET: (request: BunRequest<"/users/:id">) => Response.json({ id: request.params.id }) },
  },
  fetch: () => new Response("Not found", { status: 404 }),
};
