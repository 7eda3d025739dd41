import { DynamoDBClient, ListTablesCommand } from "@aws-sdk/client-dynamodb";
import { FAULTY, outcomesOf, PATIENCE_MS, resetOnce, shapeOf, URLS } from "./support/faults.cjs";

const requestHandler = { requestTimeout: PATIENCE_MS, throwOnRequestTimeout: true };
const call = (endpoint) =>
  new DynamoDBClient({ endpoint, maxAttempts: 2, requestHandler })
    .send(new ListTablesCommand({}))
    .then(({ $metadata }) => $metadata.attempts);
const urls = () => ({ ...URLS, once: resetOnce(), closed: `${FAULTY}/closed`, cut: `${FAULTY}/cut-body` });
export const handler = () => outcomesOf(urls(), call, (error) => [shapeOf(error), error.$metadata?.attempts]);
