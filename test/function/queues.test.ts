import { expect, test } from "bun:test";
import { defineConsumer, defineRawConsumer } from "bunstrap";
import { invoke } from "bunstrap/testing";

const FAILED = { batchItemFailures: [{ itemIdentifier: "2" }] };

test("a consumer's batchItemFailures reach Lambda, and nothing else that it returns does", async () => {
  expect(await invoke(defineConsumer({ handle: async () => FAILED }), {})).toEqual(FAILED);
  expect(await invoke(defineConsumer({ handle: () => ({ secret: 1 }) }), {})).toBeNull();
  for (const result of [FAILED, JSON.stringify(FAILED)])
    expect(JSON.parse(Buffer.from(await invoke(defineRawConsumer({ handle: () => result }), "")))).toEqual(FAILED);
});
