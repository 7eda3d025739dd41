import { expect, setDefaultTimeout, test } from "bun:test";
import { invokeOnce, start, TRANSPORTS } from "./support/lambda.js";
import { HANG_MS, testWith } from "./support/tools.js";

setDefaultTimeout(HANG_MS);

const example = (name, event, options) => invokeOnce(`examples/${name}/index.ts`, event, options);

for (const transport of TRANSPORTS) {
  for (const [target, it] of [
    ["bun-linux-x64", test],
    ["bun-linux-arm64", testWith("qemu-aarch64-static")],
  ]) {
    it(`hello answers on ${target} over ${transport}`, async () => {
      await using lambda = await start("examples/hello/index.ts", {
        transport,
        // One whole executable for each architecture is enough.
        build: { target, ...(transport === "socket" && { package: "shared" }) },
      });
      expect((await lambda.invoke({ name: "" })).error).toMatchObject({
        errorType: "ValidationError",
        stackTrace: expect.any(Array),
      });
      expect((await lambda.invoke({ name: "Ada" })).text()).toBe('{"greeting":"Hello, Ada!"}');
    });
  }
}

test("echo and raw", async () => {
  expect((await example("echo", { a: [1] })).text()).toBe('{"a":[1]}');
  expect((await example("raw", "not JSON")).text()).toBe("not JSON");
});

test("greeting", async () => {
  expect(
    (await example("greeting", { name: "Ada" }, { env: { GREETING: "Hej", EXCLAMATION_MARKS: "2" } })).json(),
  ).toEqual({ greeting: "Hej, Ada!!" });
  expect(
    (await example("greeting", { name: "Ada" }, { env: { EXCLAMATION_MARKS: "many" } })).error.errorMessage,
  ).toContain("EXCLAMATION_MARKS");
});

test("queue-consumer", async () => {
  const outcome = await example("queue-consumer", {
    Records: [
      { messageId: "m1", body: "four" },
      { messageId: "m2", body: " " },
    ],
  });
  expect(outcome.json()).toEqual({ batchItemFailures: [{ itemIdentifier: "m2" }] });
  expect(outcome.logs[0]).toEndWith("Message m1 has 4 characters");
});

test("gzip", async () => {
  await using lambda = await start("examples/gzip/index.ts");
  const send = async (text) => JSON.parse(Buffer.from(Bun.gunzipSync((await lambda.invoke(Bun.gzipSync(text))).body)));
  expect(await send('{"name":"Ada"}')).toEqual({ status: 200, message: "Welcome, Ada!" });
  expect((await send('{"name":"Eve"}')).status).toBe(404);
  expect((await send("{")).status).toBe(400);
});

test("http", async () => {
  const { body } = (await example("http", { httpMethod: "GET", path: "/hello/Ada" })).json();
  expect(JSON.parse(body).greeting).toBe("Hello, Ada!");
});

test("stream", async () => {
  const outcome = await example("stream", {});
  expect([outcome.streamed, outcome.text()]).toEqual([true, "3…\n2…\n1…\nLift-off!\n"]);
});
