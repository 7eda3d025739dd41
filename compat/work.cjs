// The calls that each tracer is to see. They say whether a trace header came along.

const http = require("node:http");
const { text } = require("node:stream/consumers");

exports.callOut = async () => ({
  fetch: await (await fetch(`${process.env.MOCK}/traced/fetch`)).json(),
  http: JSON.parse(await text(await new Promise((resolve) => http.get(`${process.env.MOCK}/traced/http`, resolve)))),
});

exports.query = async ({ Client }) => {
  const client = new Client(process.env.POSTGRES);
  await client.connect();
  await client.query("select 1");
  await client.end();
};

exports.getItem = ({ DynamoDBClient, GetItemCommand }, wrap = (client) => client) =>
  wrap(new DynamoDBClient()).send(new GetItemCommand({ TableName: "people", Key: { id: { S: "1" } } }));
