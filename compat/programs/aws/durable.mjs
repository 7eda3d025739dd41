import { withDurableExecution } from "@aws/durable-execution-sdk-js";
const durable = withDurableExecution(async (order, context) => {
  const total = await context.step("add up", async () => order.count * 2);
  return context.step("bill", async () => ({ total }));
});
const execution = { Id: "1", Type: "EXECUTION", Status: "STARTED", ExecutionDetails: { InputPayload: '{"count":21}' } };
const event = {
  DurableExecutionArn: "arn:order",
  CheckpointToken: "dG9rZW4=",
  InitialExecutionState: { Operations: [execution] },
};
export const handler = (_, context) => durable(structuredClone(event), context);
