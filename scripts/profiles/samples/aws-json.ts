import { DescribeRepositoriesCommand, ECRClient } from "@aws-sdk/client-ecr";
import { GetAccountSettingsCommand, InvokeCommand, LambdaClient } from "@aws-sdk/client-lambda";

const lambda = new LambdaClient();
const registry = new ECRClient();

export async function handler(event: object): Promise<unknown> {
  await lambda.send(new InvokeCommand({ FunctionName: "next-step", Payload: JSON.stringify(event) }));
  await Promise.all(
    ["a", "b"].map((name) => registry.send(new DescribeRepositoriesCommand({ repositoryNames: [name] }))),
  );
  return (await lambda.send(new GetAccountSettingsCommand())).$metadata;
}
