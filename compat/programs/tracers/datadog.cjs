const tracer = require("dd-trace").init({
  url: process.env.MOCK,
  flushInterval: 0,
  experimental: { exporter: "agent" },
});
const { datadog } = require("datadog-lambda-js");
const { callOut, query } = require("../../work.cjs");
const traced = datadog(
  () =>
    tracer.trace("work", async () => {
      await query(require("pg"));
      return callOut();
    }),
  { logForwarding: true },
);
exports.handler = async (event, context) => {
  const result = await traced(event, context);
  await new Promise((resolve) => setTimeout(resolve, 500));
  return result;
};
