import { describe, expect, setDefaultTimeout, test } from "bun:test";
import { urlEvent } from "../support/events.js";
import { start } from "../support/lambda.js";
import { deployed } from "../support/projects.js";
import { cli, folder, HANG_MS, serve } from "../support/tools.js";

setDefaultTimeout(HANG_MS);

const open = (use, { stream, server = use !== "routes", ...options } = {}) =>
  start("servers.ts", { use, build: { package: "shared", server, stream }, timeoutMs: 60_000, ...options });

async function event(path, init) {
  const made = await urlEvent(path, { ...init, headers: { host: "shop.example", ...init?.headers } });
  Object.assign(made.headers, { "x-forwarded-proto": "https", "x-forwarded-for": "198.51.100.1" });
  made.requestContext.http.sourceIp = "192.0.2.1";
  return made;
}

const ask = async (lambda, path, init) => (await lambda.invoke(await event(path, init))).json();

describe.each(["routes", "bun", "node"])("%s", (use) => {
  test("a request arrives as it was sent, with a context that a client cannot forge", async () => {
    await using lambda = await open(use);
    const outcome = await lambda.invoke(
      await event("/a%2Fb?q=a%20b&q=c", {
        method: "PATCH",
        headers: { cookie: "a=1; b=2", "x-amzn-lambda-context": "{}" },
      }),
    );
    const { headers, ...seen } = JSON.parse(outcome.json().body);
    expect(seen).toMatchObject({
      method: "PATCH",
      url: "https://shop.example/a%2Fb?q=a%20b&q=c",
      address: "192.0.2.1",
    });
    expect(
      Object.keys(headers)
        .filter((name) => !/^x-(forwarded|amzn)/.test(name))
        .sort(),
    ).toEqual(["content-length", "cookie", "host"]);
    expect(headers["x-forwarded-for"]).toBe("198.51.100.1, 192.0.2.1");
    expect(headers.cookie).toBe("a=1; b=2");
    expect(JSON.parse(headers["x-amzn-lambda-context"]).request_id).toBe(outcome.requestId);
    expect(JSON.parse(headers["x-amzn-request-context"]).http.sourceIp).toBe("192.0.2.1");

    const alb = {
      requestContext: { elb: {} },
      httpMethod: "GET",
      path: "/",
      headers: { host: "a.example", "x-forwarded-proto": "http", "x-forwarded-for": "forged, 192.0.2.2" },
    };
    expect(JSON.parse((await lambda.invoke(alb)).json().body)).toMatchObject({
      url: "http://a.example/",
      address: "192.0.2.2",
    });
  });

  test("redirects, cookies, and compressed and binary bodies leave as they were sent", async () => {
    await using lambda = await open(use);
    expect(await ask(lambda, "/moved")).toMatchObject({
      statusCode: 302,
      headers: { location: "/there" },
      cookies: ["a=1", expect.stringContaining("Thu, 01")],
    });
    const zipped = await ask(lambda, "/zipped");
    expect([
      zipped.headers["content-encoding"],
      String(Buffer.from(Bun.gunzipSync(Buffer.from(zipped.body, "base64")))),
    ]).toEqual(["gzip", "zipped"]);
    const body = Buffer.alloc(3e6, Uint8Array.of(0, 255, 7));
    expect(Buffer.from((await ask(lambda, "/echo", { method: "POST", body })).body, "base64").equals(body)).toBeTrue();
    expect(await ask(lambda, "/", { method: "HEAD" })).toMatchObject({ statusCode: 200, body: "" });
    expect((await ask(lambda, "/")).statusCode).toBe(200);
  });

  test("--stream sends a part before the next exists, and gives a redirect a byte", async () => {
    const gate = Promise.withResolvers();
    await using server = serve(() => gate.promise);
    await using lambda = await open(use, { stream: true, env: { GATE: server.url } });
    let text = "";
    const onChunk = (chunk) => {
      text += Buffer.from(chunk);
      if (text.endsWith("first")) gate.resolve(new Response());
    };
    await lambda.invoke(await event("/parts"), { onChunk });
    expect(text).toEndWith("\0firstsecond");
    const moved = (await lambda.invoke(await event("/moved"))).text();
    expect([moved.endsWith("\0\n"), moved.includes("content-length")]).toEqual([true, false]);
  });

  test("overlapping requests each log under their own id", async () => {
    await using lambda = await open(use, { concurrency: 4 });
    const outcomes = await Promise.all(
      Array.from({ length: 12 }, async (_, id) => lambda.invoke(await event(`/${id}`))),
    );
    const logged = Object.fromEntries(
      lambda.logs
        .map((line) => JSON.parse(line))
        .map(({ message, requestId }) => [message.split("/").at(-1), requestId]),
    );
    expect(logged).toEqual({ ...outcomes.map(({ requestId }) => requestId) });
  });
});

test("a connection that the server closes after a freeze loses no request, and one that has arrived is not repeated", async () => {
  await using lambda = await open("node");
  for (let round = 1; round <= 5; round++) {
    expect(JSON.parse((await ask(lambda, "/")).body).handled).toBe(round);
    const { pid } = lambda;
    process.kill(pid, "SIGSTOP");
    setTimeout(() => process.kill(pid, "SIGCONT"), 100);
  }
  expect((await ask(lambda, "/drop")).errorMessage).toContain("closed the connection");
  expect(JSON.parse((await ask(lambda, "/")).body).handled).toBe(7);
});

test.each(["own port", "own port of Bun", "late", "second", "routes"])("--server finds the server: %s", async (use) => {
  await using other = serve(() => new Response("another's"));
  await using lambda = await open(use, { server: true, env: { TAKEN: new URL(other.url).port } });
  expect(JSON.parse((await ask(lambda, "/")).body).handled).toBe(1);
});

test.each([
  ["never", "Runtime.ServerNotListening", "started no HTTP server"],
  ["busy", "Runtime.ServerNotListening", "within 0.5 s"],
  ["throws", "TypeError", "boom"],
])("an entry that never listens fails init clearly: %s", async (use, errorType, message) => {
  await using lambda = await open(use, { env: use === "busy" ? { BUNSTRAP_LISTEN_TIMEOUT: "0.5" } : {} });
  expect(await ask(lambda, "/")).toMatchObject({ errorType, errorMessage: expect.stringContaining(message) });
});

test("an entry that fails long after it has begun to listen is a crash", async () => {
  const entry = `const { promise, resolve } = Promise.withResolvers();
    Bun.serve({ fetch: () => new Promise(resolve) });
    await promise;
    throw new Error("The migration failed");`;
  await using lambda = await deployed({ "index.ts": entry }, ["--server"]);
  expect((await ask(lambda, "/")).errorMessage).toContain("The migration failed");
});

test("a server in an included file is found, and a module's own __dirname is left alone", async () => {
  const project = {
    "index.ts": 'import { __dirname } from "./paths.js"; await import(`${__dirname}/app.cjs`);',
    "paths.ts": "export const __dirname = import.meta.dir;",
    "app.cjs": 'require("http").createServer((_, response) => response.end("found")).listen(0);',
  };
  await using lambda = await deployed(project, ["--server", "--include=app.cjs"]);
  expect(await ask(lambda, "/")).toMatchObject({ statusCode: 200 });
});

test("a table of routes answers as it does under Bun.serve", async () => {
  const cwd = folder({
    "index.ts": `export default {
      routes: {
        "/users/me": () => new Response("me"),
        "/users/:id": ({ params, cookies }) => cookies.set("last", params.id) ?? Response.json([params, cookies.get("seen")]),
        "/users/*": new Response("deep", { status: 202, headers: { "x-a": "1" } }),
        "/items": { GET: () => new Response("list"), POST: async (request) => new Response(await request.text(), { status: 201 }) },
        "/fails": () => { throw new RangeError("No"); },
        "/off": false,
      },
      fetch: () => new Response("fallback", { status: 404 }),
      error: (error) => new Response(error.name, { status: 503 }),
    };`,
  });
  await using real = Bun.serve({ ...(await import(`${cwd}/index.ts`)).default, hostname: "127.0.0.1", port: 0 });
  await using lambda = await start(`${cwd}/index.ts`, { build: { package: "shared" } });
  const paths = ["/users/me", "/users/a%20b", "/users/a/b", "/items", "/fails", "/off", "/else"];
  for (const init of [{ headers: { cookie: "seen=1" } }, { method: "POST", body: "new" }, { method: "DELETE" }]) {
    for (const path of paths) {
      const expected = await fetch(new URL(path, real.url), init);
      const { statusCode, body, cookies = [] } = await ask(lambda, path, init);
      expect([path, statusCode, body, cookies]).toEqual([
        path,
        expected.status,
        await expected.text(),
        expected.headers.getSetCookie(),
      ]);
    }
  }
});

test("the older `static` works, and `fetch` beside it keeps its bindings", async () => {
  const app =
    'export default { static: { "/a": new Response("a") }, fetch: (_, { event, context }) => Response.json([event.rawPath, context.functionName]) };';
  await using lambda = await deployed({ "index.ts": app });
  expect([(await ask(lambda, "/a")).body, (await ask(lambda, "/b")).body]).toEqual(["a", '["/b","function"]']);
});

test("with --server, modules and included files keep their places", async () => {
  const project = {
    "src/index.ts": 'import { page } from "./web/page.js"; Bun.serve({ fetch: () => new Response(page) });',
    "src/web/page.ts":
      'export const page = await Bun.file(__dirname + "/../../public/a.txt").text() + await Bun.file(new URL("b.txt", import.meta.url)).text();',
    "public/a.txt": "a",
    "src/web/b.txt": "b",
  };
  await using lambda = await deployed(project, ["--server", "--include=public", "--include=src/web/b.txt"]);
  expect([(await ask(lambda, "/")).body, lambda.said.includes("warning")]).toEqual(["ab", false]);
});

test("a build that finds a server and no export names --server", async () => {
  const cwd = folder({ "index.ts": "Bun.serve({ fetch: () => new Response() });" });
  expect((await cli(["build"], { cwd })).stderr).toContain("It seems to start a server: run that with --server");
});
