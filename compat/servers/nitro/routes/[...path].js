export default defineEventHandler((event) => new Response(`No ${event.path}`, { status: 404 }));
