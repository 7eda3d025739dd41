// A queue worker: Powertools' batch processor and logger, and an object in S3 for each message.

import { BatchProcessor, EventType, processPartialResponse } from "@aws-lambda-powertools/batch";
import { Logger } from "@aws-lambda-powertools/logger";
import { PutObjectCommand, S3Client } from "@aws-sdk/client-s3";
import type { Context, SQSEvent, SQSRecord } from "aws-lambda";

const logger = new Logger({ serviceName: "archive" });
const processor = new BatchProcessor(EventType.SQS);
const s3 = new S3Client({ forcePathStyle: true });

async function archive({ messageId, body }: SQSRecord): Promise<void> {
  logger.info("Archiving", { order: JSON.parse(body).id });
  await s3.send(new PutObjectCommand({ Bucket: "orders", Key: `${messageId}.json`, Body: body }));
}

export const handler = (event: SQSEvent, context: Context): Promise<unknown> =>
  processPartialResponse(event, archive, processor, { context });
