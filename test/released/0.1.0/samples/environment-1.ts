import { defineConsumer } from "bunstrap";

export default defineConsumer({
  init: (env) => ({
    table: env.get("TABLE").get(), // or: Environment variable TABLE is not set
    retries: env.get("RETRIES").asNumber().orElse(3),
    queue: env
      .get("QUEUE_URL")
      .map((text) => new URL(text))
      .orElse(undefined),
    region: env.region,
  }),
  handle: (_event, { app }) => console.info(app.table),
});
