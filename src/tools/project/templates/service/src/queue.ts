import { GetQueueUrlCommand, SendMessageCommand, SQSClient } from "@aws-sdk/client-sqs";
import type { Order } from "./order.js";

const sqs = new SQSClient();
let queueUrl: string | undefined;

export async function enqueue(order: Order): Promise<void> {
  const QueueName = process.env.QUEUE_NAME;
  if (!QueueName) {
    // Only on Lambda is this an error: there the order would be lost.
    if (!process.env.AWS_LAMBDA_LOG_STREAM_NAME?.startsWith("local/"))
      throw new Error("QUEUE_NAME is not set. Deploy with a --stage");
    return console.info("There is no queue here for", order);
  }
  queueUrl ??= (await sqs.send(new GetQueueUrlCommand({ QueueName }))).QueueUrl;
  await sqs.send(new SendMessageCommand({ QueueUrl: queueUrl, MessageBody: JSON.stringify(order) }));
}
