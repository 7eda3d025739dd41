import type { SQSBatchResponse, SQSEvent } from "aws-lambda";
import { defineFunction } from "bunstrap";
import { z } from "zod";

const Order = z.object({ id: z.string(), total: z.number().min(0) });

export default defineFunction<SQSEvent, SQSBatchResponse>({
  handle({ Records }) {
    const batchItemFailures = [];
    for (const { messageId, body } of Records) {
      try {
        console.info("Order", Order.parse(JSON.parse(body)).id);
      } catch (error) {
        console.error(`Message ${messageId} goes back to the queue.`, error);
        batchItemFailures.push({ itemIdentifier: messageId });
      }
    }
    return { batchItemFailures };
  },
});
