import { Hono } from "hono";
import { cors } from "hono/cors";
const app = new Hono().use(cors()).post("/hi", async (c) => c.json(await c.req.json()));
export const handler = async ({ body }) => (await app.request("/hi", { method: "POST", body })).json();
