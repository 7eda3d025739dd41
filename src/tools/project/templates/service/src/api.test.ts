import { expect, mock, test } from "bun:test";
import { createApi } from "./api.js";

test("an order is queued, and anything else is refused", async () => {
  const send = mock(async (_order: unknown) => {});
  const post = (body: string) => createApi(send).request("/orders", { method: "POST", body });
  expect((await post('{"id":"a1","total":5}')).status).toBe(202);
  expect((await post('{"id":"a2"}')).status).toBe(400);
  expect(send.mock.calls).toEqual([[{ id: "a1", total: 5 }]]);
});
