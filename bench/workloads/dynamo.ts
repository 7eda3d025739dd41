// The most ordinary function: a put and a get.

import { DynamoDBClient, GetItemCommand, PutItemCommand } from "@aws-sdk/client-dynamodb";

const dynamo = new DynamoDBClient();

export async function handler({ name }: { name: string }): Promise<unknown> {
  await dynamo.send(new PutItemCommand({ TableName: "people", Item: { id: { S: "1" }, name: { S: name } } }));
  return (await dynamo.send(new GetItemCommand({ TableName: "people", Key: { id: { S: "1" } } }))).Item;
}
