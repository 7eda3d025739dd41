const xray = require("aws-xray-sdk-core");
xray.captureHTTPsGlobal(require("node:http"));
const { callOut, getItem } = require("../../work.cjs");
exports.handler = async () => {
  await getItem(require("@aws-sdk/client-dynamodb"), xray.captureAWSv3Client);
  const result = await callOut();
  await new Promise((resolve) => setTimeout(resolve, 200));
  return result;
};
