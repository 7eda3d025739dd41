export const action = async ({ request }) =>
  new Response(await request.arrayBuffer(), { headers: { "content-type": "image/png" } });
