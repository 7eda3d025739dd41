const { traced } = require("../../opentelemetry.cjs");
const { callOut, getItem, query } = require("../../work.cjs");
exports.handler = traced(async () => {
  await query(require("pg"));
  await getItem(require("@aws-sdk/client-dynamodb"));
  return callOut();
});
