Bun.serve({
  routes: {
    "/": (request) => Response.json({ host: new URL(request.url).host, cookie: request.cookies.get("seen") }),
    "/moved": (request) => {
      request.cookies.set("a", "1");
      return Response.redirect("/");
    },
    "/echo": {
      POST: async (request) => new Response(await request.bytes(), { headers: { "content-type": "image/png" } }),
    },
    "/*": new Response("Not here", { status: 404 }),
  },
});
