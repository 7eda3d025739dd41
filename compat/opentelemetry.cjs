const { OTLPTraceExporter } = require("@opentelemetry/exporter-trace-otlp-http");
const { AwsInstrumentation } = require("@opentelemetry/instrumentation-aws-sdk");
const { HttpInstrumentation } = require("@opentelemetry/instrumentation-http");
const { PgInstrumentation } = require("@opentelemetry/instrumentation-pg");
const { UndiciInstrumentation } = require("@opentelemetry/instrumentation-undici");
const { NodeSDK } = require("@opentelemetry/sdk-node");
const { BatchSpanProcessor } = require("@opentelemetry/sdk-trace-base");

const processor = new BatchSpanProcessor(new OTLPTraceExporter({ url: `${process.env.MOCK}/v1/traces` }));
const instrumentations = [HttpInstrumentation, UndiciInstrumentation, PgInstrumentation, AwsInstrumentation].map(
  (Kind) => new Kind(),
);
new NodeSDK({ autoDetectResources: false, spanProcessors: [processor], instrumentations }).start();

exports.traced = (work) => async () => {
  const result = await require("@opentelemetry/api")
    .trace.getTracer("shop")
    .startActiveSpan("handler", (span) => work().finally(() => span.end()));
  await new Promise((resolve) => setTimeout(resolve, 100));
  await processor.forceFlush();
  return result;
};
