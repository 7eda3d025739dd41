import { EventEmitter } from "node:events";
import { readFile } from "node:fs/promises";
import { homedir, release } from "node:os";
import { join } from "node:path";
import { format, promisify } from "node:util";
import { Logger } from "@aws-lambda-powertools/logger";
import { Metrics } from "@aws-lambda-powertools/metrics";
import { ECRClient } from "@aws-sdk/client-ecr";
import middy from "@middy/core";
import { z } from "zod";

const logger = new Logger({ serviceName: "stock" });
const metrics = new Metrics({ namespace: "stock" });
const registry = new ECRClient();
const Order = z.object({ lines: z.array(z.object({ sku: z.string().min(2), count: z.number().int() })) });

export const handler = middy(async (event: unknown) => {
  const { lines } = Order.parse(event);
  logger.info("Counting", { lines });
  metrics.addMetric("Lines", "Count", lines.length);
  metrics.publishStoredMetrics();
  new EventEmitter().on("line", console.log).emit("line", lines[0]);
  await promisify(setTimeout)(1);
  const settings = await readFile(join(homedir(), "no-such-file"), "utf8").catch(() => "{}");
  return format("%s %s %s", release(), settings + registry.config.serviceId, crypto.randomUUID());
});
