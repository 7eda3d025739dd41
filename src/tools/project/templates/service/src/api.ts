import { Hono } from "hono";
import { type Order, parseOrder } from "./order.js";
import { enqueue } from "./queue.js";

export function createApi(send: (order: Order) => Promise<void>): Hono {
  const app = new Hono();
  app.get("/", (c) => c.json({ hint: 'POST {"id":"a1","total":12.5} to /orders' }));
  app.post("/orders", async (c) => {
    const order = parseOrder(await c.req.text());
    if (!order) return c.json({ error: "An order has an id, and a total of 0 or more" }, 400);
    await send(order);
    return c.json({ accepted: order.id }, 202);
  });
  return app;
}

export default createApi(enqueue);
