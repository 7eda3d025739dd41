import type { FetchBindings } from "bunstrap";
import { Hono } from "hono";

const app = new Hono<{ Bindings: FetchBindings }>();

app.get("/", (c) => c.html("<h1>Hello from Lambda</h1>"));
app.get("/hello/:name", (c) =>
  c.json({ greeting: `Hello, ${c.req.param("name")}!`, requestId: c.env.context.awsRequestId }),
);

export default app;
