const Sentry = require("@sentry/aws-serverless");
Sentry.init({ dsn: `${process.env.MOCK.replace("//", "//key@")}/1`, tracesSampleRate: 1, useLayerExtension: false });
const { callOut, query } = require("../../work.cjs");
exports.handler = Sentry.wrapHandler(() =>
  Sentry.startSpan({ name: "work" }, async () => {
    await query(require("pg"));
    Sentry.captureException(new Error("Boom"));
    return callOut();
  }),
);
