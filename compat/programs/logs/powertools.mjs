import { Logger } from "@aws-lambda-powertools/logger";
import { Metrics } from "@aws-lambda-powertools/metrics";
const [logger, metrics] = [new Logger(), new Metrics({ namespace: "shop", serviceName: "shop" })];
export const handler = async (_, context) => {
  logger.addContext(context);
  logger.info("MARK");
  metrics.addMetric("MARK", "Count", 1).publishStoredMetrics();
};
