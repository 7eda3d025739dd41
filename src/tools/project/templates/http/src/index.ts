import type { FetchBindings } from "bunstrap";
import { Hono } from "hono";

const app = new Hono<{ Bindings: FetchBindings }>();

app.get("/", (c) => c.json({ greeting: `Hello, ${c.req.query("name") ?? "world"}!` }));

export default app;
