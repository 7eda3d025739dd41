import { expect, test } from "bun:test";
import { invoke } from "bunstrap/testing";

const app = { fetch: (request: Request) => new Response(new URL(request.url).pathname) };

test("answers with the path", async () => {
  expect(await app.fetch(new Request("https://shop.example/ping")).text()).toBe("/ping");
  expect(await invoke(app, { httpMethod: "GET", path: "/ping" })).toMatchObject({ statusCode: 200, body: "/ping" });
});
