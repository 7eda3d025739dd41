import { expect, test } from "bun:test";
import type { SQSEvent } from "aws-lambda";
import { invoke } from "bunstrap/testing";
import worker from "./index.js";

const batch = (...bodies: string[]) =>
  ({ Records: bodies.map((body, id) => ({ messageId: String(id), body, attributes: {} })) }) as SQSEvent;

test("only the messages that fail go back to the queue", async () => {
  expect(await invoke(worker, batch('{"id":"a","total":5}', "not JSON", '{"id":"c","total":-1}'))).toEqual({
    batchItemFailures: [{ itemIdentifier: "1" }, { itemIdentifier: "2" }],
  });
});
