import type { SQSBatchResponse, SQSEvent } from "aws-lambda";
import { defineFunction } from "bunstrap";
import Type from "typebox";
import { Compile } from "typebox/compile";

const Order = Compile(Type.Object({ id: Type.String(), total: Type.Number({ minimum: 0 }) }));

// Turn on ReportBatchItemFailures in the queue's trigger. Without it, SQS ignores this result and deletes them all.
export default defineFunction<SQSEvent, SQSBatchResponse>({
  handle({ Records }) {
    const batchItemFailures = [];
    for (const { messageId, body, attributes } of Records) {
      try {
        // In a FIFO queue, no message may overtake one that has failed.
        if (attributes.MessageGroupId && batchItemFailures.length > 0) throw new Error("An earlier message failed");
        const order: unknown = JSON.parse(body);
        if (!Order.Check(order)) throw new Error("The body is not an order");
        console.info(`Order ${order.id} comes to ${order.total}`);
      } catch (error) {
        console.error(`Message ${messageId} goes back to the queue.`, error);
        batchItemFailures.push({ itemIdentifier: messageId });
      }
    }
    return { batchItemFailures };
  },
});
