export const POST = async (request) =>
  new Response(await request.arrayBuffer(), { headers: { "content-type": "image/png" } });
