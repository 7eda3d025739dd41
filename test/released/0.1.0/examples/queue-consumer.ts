import { defineConsumer } from "bunstrap";
import Type from "typebox";

// A throw sends the whole batch back to the queue.
export default defineConsumer({
  input: Type.Object({ Records: Type.Array(Type.Object({ messageId: Type.String(), body: Type.String() })) }),
  handle: ({ Records }) => {
    for (const { messageId, body } of Records) console.info(`Message ${messageId} has ${body.length} characters`);
  },
});
