import { expect, setDefaultTimeout, test } from "bun:test";
import { invokeOnce, start } from "../support/lambda.js";
import { dummyAws, HANG_MS, serve } from "../support/tools.js";

setDefaultTimeout(HANG_MS);

const post = (path, body) => ({
  httpMethod: "POST",
  path,
  headers: { "Content-Type": "application/json" },
  queryStringParameters: { q: "1" },
  requestContext: { identity: {} },
  body,
});

test("middy", async () => {
  await using lambda = await start("libraries.ts", { use: "middy" });
  expect((await lambda.invoke(post("/", '{"name":"Ada"}'))).json()).toEqual({ statusCode: 200, body: "Ada" });
  expect((await lambda.invoke(post("/", "{"))).json().statusCode).toBeWithin(400, 500);
});

test.each([undefined, 2])("Powertools' logger, metrics and batch, with concurrency %p", async (concurrency) => {
  const Records = ["good", "bad"].map((body) => ({ messageId: body, body, eventSource: "aws:sqs" }));
  const outcome = await invokeOnce("libraries.ts", { Records }, { use: "powertools", concurrency });
  expect(outcome.json()).toEqual({ batchItemFailures: [{ itemIdentifier: "bad" }] });
  const [log, metric] = outcome.logs.map((line) => JSON.parse(line));
  expect(log).toMatchObject({
    message: "handled",
    function_request_id: outcome.requestId,
    xray_trace_id: expect.stringMatching(/^1-/),
  });
  expect(metric).toMatchObject({ handled: 1, _aws: { CloudWatchMetrics: [{ Namespace: "shop" }] } });
});

test("Express through serverless-http", async () => {
  const reply = (await invokeOnce("libraries.ts", post("/users/7", '{"name":"Ada"}'), { use: "express" })).json();
  expect([reply.statusCode, JSON.parse(reply.body)]).toEqual([201, { id: "7", q: "1", name: "Ada" }]);
});

test.each([undefined, 2])(
  "the AWS SDK signs its calls and passes the trace id on, with concurrency %p",
  async (concurrency) => {
    await using dynamo = serve(async (request) => {
      const header = (name) => ({ S: request.headers.get(name) });
      return Response.json({
        Item: { ...(await request.json()).Key, trace: header("x-amzn-trace-id"), signature: header("authorization") },
      });
    });
    await using lambda = await start("libraries.ts", { use: "sdk", env: dummyAws(dynamo.url), concurrency });
    for (const id of ["a", "b"]) {
      const item = (await lambda.invoke({ id }, { traceId: `Root=${id}` })).json();
      expect(item).toEqual({
        id: { S: id },
        trace: { S: `Root=${id}` },
        signature: { S: expect.stringContaining("AWS4-HMAC-SHA256") },
      });
    }
  },
);
