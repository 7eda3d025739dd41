import { afterAll, beforeAll, describe, expect, setDefaultTimeout, test } from "bun:test";
import { existsSync, mkdirSync, renameSync, writeFileSync } from "node:fs";
import { InvokeCommand, InvokeWithResponseStreamCommand } from "@aws-sdk/client-lambda";
import { FIXTURE, startDev } from "../support/dev.js";
import { executable } from "../support/lambda.js";
import { cli, folder, HANG_MS, ROOT, until } from "../support/tools.js";

setDefaultTimeout(HANG_MS);

const text = (bytes) => new TextDecoder().decode(bytes);
const isAlive = (pid) => existsSync(`/proc/${pid}`);

let dev;
beforeAll(async () => {
  dev = await startDev();
});
afterAll(() => dev[Symbol.asyncDispose]());

describe("the Invoke API, through the AWS SDK", () => {
  const input = (event, more) => ({ FunctionName: "function", Payload: JSON.stringify(event), ...more });
  const send = (event, more) => dev.sdk.send(new InvokeCommand(input(event, more)));
  const stream = async (event, more) =>
    (await dev.sdk.send(new InvokeWithResponseStreamCommand(input(event, more)))).EventStream;

  test("passes the request id, client context and tenant, and takes an ARN", async () => {
    const FunctionName = "arn:aws:lambda:us-east-1:000000000000:function:function:live";
    const reply = await send(
      { do: "context" },
      { FunctionName, ClientContext: btoa('{"custom":{"a":1}}'), TenantId: "t" },
    );
    expect(reply).toMatchObject({ StatusCode: 200, ExecutedVersion: "$LATEST" });
    expect(JSON.parse(text(reply.Payload))).toEqual({
      awsRequestId: reply.$metadata.requestId,
      clientContext: { custom: { a: 1 } },
      tenantId: "t",
      functionName: "function",
    });
  });

  test("gives the last 4 KB of the log", async () => {
    const log = atob((await send({ do: "log", text: "x".repeat(5000) }, { LogType: "Tail" })).LogResult);
    expect(log).toHaveLength(4096);
    expect(log).toMatch(
      /x\nEND RequestId: \S+\nREPORT RequestId: \S+\tDuration: [\d.]+ ms\tBilled Duration: \d+ ms\tMemory Size: 512 MB/,
    );
  });

  test.each([
    ["fail", "RangeError"],
    ["large", "Function.ResponseSizeTooLarge"],
    ["crash", "Runtime.ExitError"],
  ])("reports %s as a function error, and goes on", async (action, errorType) => {
    const reply = await send({ do: action });
    expect([reply.StatusCode, reply.FunctionError, JSON.parse(text(reply.Payload)).errorType]).toEqual([
      200,
      "Unhandled",
      errorType,
    ]);
    expect(await dev.invoke({ a: 1 })).toEqual({ a: 1 });
  });

  test("accepts an asynchronous event before it has run, and runs no dry run", async () => {
    const [dry, mine, theirs] = ["dry", "a", "b"].map((name) => `${folder()}/${name}`);
    expect((await send({ do: "meet", mine: dry }, { InvocationType: "DryRun" })).StatusCode).toBe(204);
    expect((await send({ do: "meet", mine, theirs }, { InvocationType: "Event" })).StatusCode).toBe(202);
    await until(() => existsSync(mine));
    writeFileSync(theirs, "");
    expect(existsSync(dry)).toBeFalse();
  });

  test.each([
    [{ FunctionName: "other" }, "ResourceNotFoundException"],
    [{ Payload: "{" }, "InvalidRequestContentException"],
    [{ ClientContext: "?" }, "InvalidRequestContentException"],
    [{ Payload: `"${"x".repeat(6_291_455)}"` }, "RequestTooLargeException"],
    [{ Payload: `"${"x".repeat(1_048_575)}"`, InvocationType: "Event" }, "RequestTooLargeException"],
  ])("refuses what Lambda does (%#)", async (more, name) => {
    expect(await send({}, more).catch((error) => error.name)).toBe(name);
  });

  test("streams a chunk before the handler ends, then its error", async () => {
    const gate = `${folder()}/gate`;
    const events = [];
    for await (const event of await stream({ do: "stream", gate, fails: true }, { LogType: "Tail" })) {
      writeFileSync(gate, "");
      events.push(event);
    }
    expect(text(events[0].PayloadChunk.Payload)).toBe("first ");
    expect(events[1].InvokeComplete.ErrorCode).toBe("RangeError");
    expect(atob(events[1].InvokeComplete.LogResult)).toContain("REPORT");
  });

  test("streams a buffered reply as one chunk", async () => {
    const [chunk, end] = await Array.fromAsync(await stream({ a: 1 }));
    expect([text(chunk.PayloadChunk.Payload), end.InvokeComplete.ErrorCode]).toEqual(['{"a":1}', undefined]);
  });

  test("runs overlapping invocations in separate processes", async () => {
    const [a, b] = [`${folder()}/a`, `${folder()}/b`];
    const pids = await Promise.all([
      dev.invoke({ do: "meet", mine: a, theirs: b }),
      dev.invoke({ do: "meet", mine: b, theirs: a }),
    ]);
    expect(new Set(pids).size).toBe(2);
  });
});

describe("the Function URL", () => {
  const request = (event, init) => fetch(dev.functionUrl, { headers: { "x-event": JSON.stringify(event) }, ...init });

  test("makes Lambda's event of a request", async () => {
    const headers = { cookie: "a=1; b=2", "content-type": "image/png" };
    const response = await fetch(`${dev.functionUrl}/a%20b?q=1&q=%26`, {
      method: "PUT",
      headers,
      body: Buffer.of(255, 0),
    });
    expect(await response.json()).toMatchObject({
      rawPath: "/a%20b",
      rawQueryString: "q=1&q=%26",
      queryStringParameters: { q: "1,&" },
      cookies: ["a=1", "b=2"],
      requestContext: { http: { method: "PUT", path: "/a b" }, requestId: response.headers.get("x-amzn-requestid") },
      body: "/wA=",
      isBase64Encoded: true,
    });
  });

  test("makes a response of Lambda's envelope", async () => {
    const value = {
      statusCode: 201,
      headers: { "X-A": "1" },
      cookies: ["a=1", "b=2"],
      body: "/wA=",
      isBase64Encoded: true,
    };
    const response = await request({ do: "reply", value });
    expect([response.status, response.headers.get("x-a"), response.headers.getSetCookie()]).toEqual([
      201,
      "1",
      value.cookies,
    ]);
    expect([...(await response.bytes())]).toEqual([255, 0]);
  });

  test.each([
    [{ do: "fail" }, undefined, 502],
    [{ do: "reply", value: { statusCode: 9 } }, undefined, 502],
    [{ do: "reply", value: { statusCode: 200, headers: { a: "b\r\nc: d" } } }, undefined, 502],
    [{ do: "reply", value: { statusCode: 204, body: "x" } }, undefined, 204],
    [{}, 5e6, 413],
  ])("answers %j with a body of %p bytes with %d", async (event, size, status) => {
    expect((await request(event, size && { method: "POST", body: Buffer.alloc(size) })).status).toBe(status);
  });

  test("streams, and cuts the connection if the stream fails", async () => {
    const gate = `${folder()}/gate`;
    const reader = (await request({ do: "stream", gate, fails: true })).body.getReader();
    expect(text((await reader.read()).value)).toBe("first ");
    writeFileSync(gate, "");
    expect(await reader.read().catch(() => "cut")).toBe("cut");
  });

  test("lets a stream finish when its client has left", async () => {
    const [gate, leave] = [`${folder()}/gate`, new AbortController()];
    const response = await request({ do: "stream", gate }, { signal: leave.signal });
    leave.abort();
    writeFileSync(gate, "");
    await until(() => dev.log().includes(`END RequestId: ${response.headers.get("x-amzn-requestid")}`));
    expect(dev.log()).not.toContain("Status: timeout");
  });

  test("serves a streamed fetch app with its status, headers and empty bodies", async () => {
    const cwd = folder({
      "index.ts": `export default { fetch: ({ url }) => url.endsWith("/none") ? new Response(null, { status: 204 })
        : new Response(url, { status: 404, headers: { "set-cookie": "a=1" } }) };`,
    });
    await using app = await startDev(["--stream"], cwd);
    const response = await fetch(`${app.functionUrl}/x?y`);
    expect([response.status, response.headers.get("set-cookie"), await response.text()]).toEqual([
      404,
      "a=1",
      `${app.functionUrl}/x?y`,
    ]);
    expect((await fetch(`${app.functionUrl}/none`)).status).toBe(204);
  });
});

test.each([
  [{ host: "rebound.example" }],
  [{ origin: "https://other.example" }],
  [{ "sec-fetch-site": "cross-site", referer: "https://other.example/" }],
  [{ origin: "null" }],
  [{ "sec-fetch-site": "cross-site" }],
])("a request with %j invokes nothing", async (headers) => {
  const event = JSON.stringify({ do: "meet", mine: `${folder()}/ran` });
  for (const url of [dev.invokeUrl, dev.functionUrl, `${dev.url}/close`]) {
    expect((await fetch(url, { method: "POST", body: event, headers: { ...headers, "x-event": event } })).status).toBe(
      403,
    );
  }
  expect(existsSync(JSON.parse(event).mine)).toBeFalse();
});

test("a front end on another local port reaches the function, and not the page's port", async () => {
  const headers = { origin: "http://localhost:5173", "sec-fetch-site": "cross-site" };
  expect((await fetch(dev.functionUrl, { headers })).status).toBe(200);
  expect((await fetch(dev.invokeUrl, { method: "POST", headers })).status).toBe(403);
  await until(() => dev.log().includes("Refused POST /2015-03-31"));
  expect(dev.log()).toMatch(/aws lambda invoke .*--region \w/);
});

test("a timeout kills the process, and the next invocation starts anew", async () => {
  await using short = await startDev([FIXTURE, "--timeout=1"]);
  for (const count of [1, 2, 3]) expect(await short.invoke({ do: "count" })).toBe(count);
  expect((await short.invoke({ do: "hang" })).errorMessage).toEndWith("Task timed out after 1.00 seconds");
  await until(() => short.log().includes("Status: timeout"));
  expect(await short.invoke({ do: "count" })).toBe(1);
});

test("a save reloads, through syntax errors, new files and changed variables", async () => {
  const source = (value) => `export const handler = async () => ${value};`;
  const cwd = folder({ "index.ts": source("("), "local.env": "A=1" });
  await using app = await startDev(["--env-file=local.env"], cwd);
  expect(await app.invoke()).toEqual({
    errorType: "Runtime.BuildError",
    errorMessage: expect.stringContaining("index.ts:1:"),
  });

  writeFileSync(`${cwd}/index.ts`, source("process.pid"));
  await until(() => app.log().includes("Loaded"));
  const pid = await app.invoke();
  writeFileSync(`${cwd}/index.ts`, `import value from "./lib/value"; ${source("[value, process.env.A]")}`);
  expect((await app.invoke()).errorMessage).toContain('cannot find "./lib/value"');
  mkdirSync(`${cwd}/lib`);
  writeFileSync(`${cwd}/lib/value.ts`, "export default 1;");
  expect(await app.invoke()).toEqual([1, "1"]);

  // As editors save: a new file takes the old one's name.
  writeFileSync(`${cwd}/lib/.swap`, "export default 2;");
  renameSync(`${cwd}/lib/.swap`, `${cwd}/lib/value.ts`);
  expect(await app.invoke()).toEqual([2, "1"]);
  writeFileSync(`${cwd}/local.env`, "A=2");
  expect(await app.invoke()).toEqual([2, "2"]);
  await until(() => !isAlive(pid));
});

test("--command hosts another runtime", async () => {
  await using hosted = await startDev([`--command=${await executable("examples/hello/index.ts")}`]);
  expect(await hosted.invoke({ name: "Ada" })).toEqual({ greeting: "Hello, Ada!" });
});

test("stopping leaves no process behind", async () => {
  const own = await startDev();
  const pid = await own.invoke({ do: "meet", mine: `${folder()}/a` });
  await own[Symbol.asyncDispose]();
  expect([own.child.exitCode, isAlive(pid)]).toEqual([0, false]);
});

test("a port that is taken is a short error", async () => {
  const { code, stderr } = await cli(["dev", `--port=${new URL(dev.url).port}`]);
  expect([code, stderr]).toEqual([1, expect.stringContaining("Choose another with --port")]);
});

test("terminal mode takes JSON, saved events and examples, until exit", async () => {
  const cwd = folder({ "test-events/ada.json": '\ufeff{"name":"Ada"}' });
  const stdin = '{"name":"Bo"}\r\n\nada\nnothing\n{oops\nsqs\nexit\n{"name":"Late"}\n';
  const { stdout, stderr, code } = await cli(["dev", `${ROOT}/examples/hello`, "--mode=terminal", "--port=0"], {
    cwd,
    stdin,
  });
  expect(
    stdout
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line)),
  ).toMatchObject([{ greeting: "Hello, Bo!" }, { greeting: "Hello, Ada!" }, { errorType: "ValidationError" }]);
  expect([code, stderr]).toEqual([0, expect.stringMatching(/one of: ada, apigw-rest[\s\S]*not valid JSON/)]);
});

test("a package that was missing is found once it is installed, and so is a new included file", async () => {
  const source = `import one from "one"; export const handler = () => [one, ...require("fs").readdirSync("data").sort()];`;
  const cwd = folder({ "index.ts": source, "data/a": "", "node_modules/other/index.js": "" });
  await using app = await startDev(["--include=data"], cwd);
  expect((await app.invoke()).errorMessage).toContain("Install the package");
  await Bun.write(`${cwd}/node_modules/one/index.js`, "module.exports = 1;");
  expect(await app.invoke()).toEqual([1, "a"]);
  writeFileSync(`${cwd}/data/b`, "");
  expect(await app.invoke()).toEqual([1, "a", "b"]);
});
