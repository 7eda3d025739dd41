import { DynamoDBClient } from "@aws-sdk/client-dynamodb";
import { DynamoDBDocumentClient, GetCommand } from "@aws-sdk/lib-dynamodb";
const db = DynamoDBDocumentClient.from(new DynamoDBClient());
export const handler = async () => (await db.send(new GetCommand({ TableName: "people", Key: { id: "1" } }))).Item;
