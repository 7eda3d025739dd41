import { GetAccountSettingsCommand, InvokeCommand, LambdaClient } from "@aws-sdk/client-lambda";

const lambda = new LambdaClient();

export async function handler(event: object): Promise<unknown> {
  await lambda.send(new InvokeCommand({ FunctionName: "next-step", Payload: JSON.stringify(event) }));
  return (await lambda.send(new GetAccountSettingsCommand())).$metadata;
}
