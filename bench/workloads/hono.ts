// A typical API: Hono, a DynamoDB client and the Powertools logger.

import { Logger } from "@aws-lambda-powertools/logger";
import { DynamoDBClient, GetItemCommand } from "@aws-sdk/client-dynamodb";
import { Hono } from "hono";

const logger = new Logger({ serviceName: "orders" });
const dynamo = new DynamoDBClient({ endpoint: process.env.AWS_ENDPOINT_URL });
const app = new Hono();

// The benchmark times this route, so that no network is in its figures.
app.get("/hello/:name", (c) => {
  logger.info("Greeting", { name: c.req.param("name") });
  return c.json({ greeting: `Hello, ${c.req.param("name")}!` });
});

app.get("/orders/:id", async (c) => {
  const { Item } = await dynamo.send(
    new GetItemCommand({ TableName: "orders", Key: { id: { S: c.req.param("id") } } }),
  );
  return c.json(Item ?? null);
});

export default app;
