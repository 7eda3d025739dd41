import type { SQSBatchResponse, SQSEvent } from "aws-lambda";
import { defineFunction } from "bunstrap";
import { parseOrder } from "./order.js";

async function fulfil(body: string): Promise<void> {
  const order = parseOrder(body);
  if (!order) throw new Error("The body is not an order");
  console.info(`Order ${order.id} comes to ${order.total}`);
}

export default defineFunction<SQSEvent, SQSBatchResponse>({
  async handle({ Records }) {
    const batchItemFailures: SQSBatchResponse["batchItemFailures"] = [];
    for (const { messageId, body } of Records) {
      await fulfil(body).catch((error: unknown) => {
        console.error(`Message ${messageId} goes back to the queue.`, error);
        batchItemFailures.push({ itemIdentifier: messageId });
      });
    }
    return { batchItemFailures };
  },
});
