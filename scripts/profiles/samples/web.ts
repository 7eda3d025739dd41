export default {
  async fetch(request: Request): Promise<Response> {
    const { pathname, searchParams } = new URL(request.url);
    const [, section] = /^\/([^/]+)(?:\/(.*))?$/.exec(decodeURIComponent(pathname)) ?? [];
    const headers = new Headers({ "cache-control": "no-store" });
    headers.append("set-cookie", `visit=${Date.now().toString(36)}`);
    const inner = new Response(JSON.stringify({ section, query: [...searchParams], body: await request.text() }), {
      headers,
    });
    return Response.json(await inner.json(), inner);
  },
};
