import { defineConsumer } from "bunstrap";
import Type from "typebox";

// A throw sends the whole batch back to the queue. With ReportBatchItemFailures on in the queue's
// trigger, this result sends back only the messages that it names.
export default defineConsumer({
  input: Type.Object({ Records: Type.Array(Type.Object({ messageId: Type.String(), body: Type.String() })) }),
  handle({ Records }) {
    const batchItemFailures = [];
    for (const { messageId, body } of Records) {
      if (body.trim()) console.info(`Message ${messageId} has ${body.length} characters`);
      else batchItemFailures.push({ itemIdentifier: messageId });
    }
    return { batchItemFailures };
  },
});
