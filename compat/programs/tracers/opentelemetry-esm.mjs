import "../../opentelemetry.cjs";
import { DynamoDBClient, GetItemCommand } from "@aws-sdk/client-dynamodb";
import { traced } from "../../opentelemetry.cjs";
import { getItem } from "../../work.cjs";
export const handler = traced(async () => (await getItem({ DynamoDBClient, GetItemCommand })).Item);
