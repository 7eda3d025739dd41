import type { S3Event } from "aws-lambda";
import { defineConsumer } from "bunstrap";

export default defineConsumer({
  init: (env) => ({ table: env.get("TABLE").get() }),
  handle: (event: S3Event, { app }) => console.info(app.table, event.Records[0]?.s3.object.key),
});
