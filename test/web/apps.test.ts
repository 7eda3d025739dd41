import { expect, setDefaultTimeout, test } from "bun:test";
import { clientView, SOURCES } from "../support/http-sources.js";
import { invokeOnce, start } from "../support/lambda.js";
import { HANG_MS, serve } from "../support/tools.js";

setDefaultTimeout(HANG_MS);

const GET = { httpMethod: "GET", path: "/" };

test.each(["hono", "elysia"])("%s answers behind every source", async (use) => {
  await using lambda = await start("apps.ts", { use });
  const request = {
    method: "POST",
    segments: ["users", "a b"],
    query: [["tag", "x&y"]],
    headers: [
      ["content-type", "application/json"],
      ["host", "api.example.com"],
    ],
    cookies: ["other=0", "session=s"],
    body: Buffer.from('{"n":"é"}'),
  };
  for (const source of Object.values(SOURCES)) {
    const outcome = await lambda.invoke(source.event(request));
    const { status, headers, body } = clientView(outcome.json());
    expect([status, JSON.parse(body)]).toEqual([201, { id: "a b", tag: "x&y", session: "s", body: { n: "é" } }]);
    expect(headers.getSetCookie()[0]).toStartWith("seen=1");
    if (use === "hono") expect(lambda.logs.at(-1)).toEndWith(`INFO\t${outcome.requestId}`);
  }
});

test("odd hosts, paths and headers cannot change the URL", async () => {
  await using lambda = await start("apps.ts", { use: "mirror" });
  const seen = async (fields) => {
    await lambda.invoke({ ...GET, requestContext: { domainName: "api.example.com" }, ...fields });
    return JSON.parse(lambda.logs.pop().split("\t")[3]);
  };
  expect((await seen({ headers: null, path: "//other.example/a" })).url).toBe(
    "https://api.example.com//other.example/a",
  );
  expect((await seen({ headers: { Host: "a/admin?" } })).url).toBe("https://api.example.com/");
  expect((await seen({ headers: { Host: "b:8080", "X-Forwarded-Proto": "http" } })).url).toBe("http://b:8080/");
  for (const [path, kept] of [
    ["/open/../admin", "/open/..%2Fadmin"],
    ["/open/%2e%2E/.", "/open/%2e%2E%2F.%2F"],
    ["/a../.b", "/a../.b"],
  ]) {
    expect(new URL((await seen({ path })).url).pathname).toBe(kept);
  }
  const { headers } = await seen({
    headers: { ":authority": "x", "x-emoji": "😀", "x-lines": "a\r\nb", "x-null": null },
  });
  expect(headers).toEqual({ "x-emoji": Buffer.from("😀").toString("latin1"), "x-lines": "a  b" });
});

test("HEAD has no body, compressed text is base64, and a cookie that cannot be sent is logged", async () => {
  await using lambda = await start("apps.ts", { use: "mirror" });
  const reply = async (event, headers) =>
    (await lambda.invoke({ ...event, wanted: { headers, body: btoa("text") } })).json();
  expect((await reply({ ...GET, httpMethod: "HEAD" }, [])).body).toBe("");
  expect(
    (
      await reply(GET, [
        ["content-type", "text/plain"],
        ["content-encoding", "br"],
      ])
    ).isBase64Encoded,
  ).toBeTrue();
  expect(
    (
      await reply({ ...GET, requestContext: { elb: {} } }, [
        ["set-cookie", "a=1"],
        ["set-cookie", "b=2"],
      ])
    ).headers["set-cookie"],
  ).toBe("b=2");
  expect(lambda.logs.at(-1)).toContain("Turn on multi-value headers");
});

test("a string body is typed as Bun.serve would, and `error` is called", async () => {
  expect((await invokeOnce("apps.ts", GET, { use: "text" })).json()).toEqual({
    statusCode: 200,
    multiValueHeaders: { "content-type": ["text/plain;charset=utf-8"] },
    body: "plain",
    isBase64Encoded: false,
  });
  expect((await invokeOnce("apps.ts", GET, { use: "error" })).json()).toMatchObject({
    statusCode: 500,
    body: "TypeError",
  });
  expect((await invokeOnce("apps.ts", GET, { use: "no response" })).error.errorMessage).toContain(
    "must return a Response",
  );
});

test("any other event fails, naming the fix", async () => {
  await using lambda = await start("apps.ts", { use: "mirror" });
  for (const event of [
    { Records: [] },
    null,
    "{",
    { ...GET, type: "REQUEST" },
    { ...GET, requestContext: { connectionId: "c" } },
  ]) {
    expect((await lambda.invoke(event)).error).toMatchObject({
      errorType: "Runtime.UnsupportedEvent",
      errorMessage: expect.stringContaining("defineFunction"),
    });
  }
});

test.each(["websocket", "elysia websocket"])("an export with %s is refused at init", async (use) => {
  expect((await invokeOnce("apps.ts", GET, { use })).error).toMatchObject({
    errorType: "Runtime.UnsupportedExport",
    errorMessage: expect.stringContaining(use.split(" ").at(-1)),
  });
});

test("a fetched response loses the headers of the compression that fetch has undone", async () => {
  const headers = { "content-encoding": "gzip", "content-type": "text/html" };
  await using upstream = serve(() => new Response(Bun.gzipSync("a".repeat(120)), { headers }));
  await using lambda = await start("apps.ts", { use: "proxy", env: { UPSTREAM: upstream.url } });
  const { body, multiValueHeaders } = (await lambda.invoke(GET)).json();
  expect([body, Object.keys(multiValueHeaders)]).toEqual(["a".repeat(120), ["content-type", "date"]]);
});
