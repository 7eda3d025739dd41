// A server, and the packages around a handler, must find things as they are on Node or under the Lambda Web Adapter.

import { expect, setDefaultTimeout, test } from "bun:test";
import { urlEvent } from "../support/events.js";
import { start } from "../support/lambda.js";
import { HANG_MS, until } from "../support/tools.js";

setDefaultTimeout(HANG_MS);

const server = (use, options = {}) =>
  start("plain-server.mjs", { use, build: { package: "shared", server: true }, ...options });
const body = (outcome) => JSON.parse(outcome.json().body);

test.each(["unhandledRejection", "uncaughtException"])(
  "a server that listens for %s lives on, and one that does not is ended",
  async (use) => {
    await using listening = await server(use);
    await using deaf = await server();
    const errors = [listening, listening, deaf].map(
      async (lambda) => (await lambda.invoke(await urlEvent("/reject"))).error?.errorType,
    );
    expect(await Promise.all(errors)).toEqual([undefined, undefined, "Runtime.UnhandledPromiseRejection"]);
  },
);

test("a server's SIGTERM listener runs to its end", async () => {
  const lambda = await server("SIGTERM");
  await lambda.invoke(await urlEvent("/"));
  await lambda.stop();
  expect(lambda.logs.join("\n")).toMatch(/closed$/);
});

test.each(["http", "bun"])(
  "a %s server gets a large context and the invocation's tenant, and never a client's",
  async (use) => {
    await using lambda = await server(use);
    const event = await urlEvent("/", { headers: { "x-amz-tenant-id": "forged" } });
    event.requestContext.authorizer = { rights: "x".repeat(40_000) };
    const [own, none] = [body(await lambda.invoke(event, { tenantId: "blue" })), body(await lambda.invoke(event))];
    expect([own["x-amz-tenant-id"], none["x-amz-tenant-id"]]).toEqual(["blue", undefined]);
    expect(JSON.parse(own["x-amzn-request-context"]).authorizer).toEqual(event.requestContext.authorizer);
  },
);

test("the time to listen is kept during a top-level await", async () => {
  await using lambda = await server("late", { env: { BUNSTRAP_LISTEN_TIMEOUT: "0.1" } });
  expect((await lambda.invoke(await urlEvent("/"))).error.errorType).toBe("Runtime.ServerNotListening");
});

test("`fetch` reaches this machine past a proxy, Chromium's packer finds a Node version, and a request id may hold a colon", async () => {
  await using lambda = await server("http", { env: { HTTP_PROXY: "http://127.0.0.1:1" } });
  const outcome = await lambda.invoke(await urlEvent("/self"), { requestId: "a:b" });
  expect(body(outcome)).toEqual([200, "nodejs24.x"]);
});

test("before a snapshot, a Request as the second argument of `fetch` counts, and no HTTP/2 session stays open", async () => {
  await using lambda = await start("before-snapshot.mjs", { snapStart: true });
  await until(async () => (await lambda.invoke()).json().open === 0);
  expect((await lambda.invoke()).json()).toEqual({ open: 0, echoed: "PUT sent" });
});
