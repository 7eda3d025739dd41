const { SQS } = require("@aws-sdk/client-sqs");
const sqs = new SQS();
exports.handler = async () =>
  (await sqs.purgeQueue({ QueueUrl: `${process.env.MOCK}/1/jobs` })).$metadata.httpStatusCode;
