import { Tracer } from "@aws-lambda-powertools/tracer";
import { captureLambdaHandler } from "@aws-lambda-powertools/tracer/middleware";
import { DynamoDBClient, GetItemCommand } from "@aws-sdk/client-dynamodb";
import middy from "@middy/core";
import { callOut, getItem } from "../../work.cjs";
const tracer = new Tracer({ serviceName: "shop" });
export const handler = middy(async () => {
  await getItem({ DynamoDBClient, GetItemCommand }, (client) => tracer.captureAWSv3Client(client));
  return [tracer.isTracingEnabled(), await callOut()];
})
  .after(() => new Promise((resolve) => setTimeout(resolve, 200)))
  .use(captureLambdaHandler(tracer));
