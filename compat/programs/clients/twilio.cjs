const twilio = require("twilio");
const client = twilio("ACdummy", "dummy");
client.api.baseUrl = process.env.MOCK;
exports.handler = async () => [
  (await client.messages.create({ to: "1", from: "2", body: "Hi" })).status,
  new twilio.twiml.MessagingResponse().message("Hi").toString(),
];
