import { expect, setDefaultTimeout, test } from "bun:test";
import fc from "fast-check";
import { clientView, SOURCES } from "../support/http-sources.js";
import { start } from "../support/lambda.js";
import { HANG_MS, property } from "../support/tools.js";

setDefaultTimeout(HANG_MS);

const text = fc.oneof(
  fc.string({ unit: "grapheme", maxLength: 6 }),
  fc.string({ maxLength: 8 }),
  fc.constantFrom("a", "%41", "a+b", "?#&=", "\\", "\t\n", "__proto__"),
);
const segment = text.filter((part) => !part.includes("/") && part !== "." && part !== "..");
const word = fc.stringMatching(/^[!#-+\--:<-~]{1,12}$/);
const header = fc.tuple(fc.constantFrom("x-a", "x-b", "x_odd.name", "accept"), word);
const cookie = fc.tuple(fc.stringMatching(/^[a-z]{1,4}$/), word).map((pair) => pair.join("="));
const body = fc.oneof(
  fc.uint8Array().map((bytes) => Buffer.from(bytes)),
  text.map((value) => Buffer.from(`\ufeff${value}`)),
);
const pairs = (pair, repeats) =>
  repeats ? fc.array(pair, { maxLength: 5 }) : fc.uniqueArray(pair, { maxLength: 4, selector: ([name]) => name });
const byName = (list) => Map.groupBy(list, ([name]) => name);

const requests = (repeats) =>
  fc.record({
    method: fc.constantFrom("GET", "POST", "PUT", "DELETE", "PATCH", "OPTIONS", "PURGE", "FROBNICATE"),
    segments: fc.array(segment, { minLength: 1, maxLength: 4 }),
    query: pairs(fc.tuple(text, text), repeats),
    headers: pairs(header, repeats),
    cookies: fc.array(cookie, { maxLength: 3 }),
    body,
  });

const responses = (repeats) =>
  fc.record({
    status: fc.constantFrom(200, 201, 302, 404, 418, 500),
    type: fc.constantFrom("text/plain", "application/json", "image/png", "text/html; charset=latin1"),
    headers: fc.array(header, { maxLength: 4 }),
    cookies: fc.array(
      cookie.map((pair) => `${pair}; Expires=Wed, 21 Oct 2037 07:28:00 GMT`),
      { maxLength: repeats ? 3 : 1 },
    ),
    body,
  });

test.each(Object.keys(SOURCES))(
  "%s: the app sees what the client sent, and the client what the app made",
  async (name) => {
    const { event, repeats, keys } = SOURCES[name];
    await using lambda = await start("apps.ts", { use: "mirror" });

    async function roundTrip(sent, made) {
      const headers = [
        ...made.headers,
        ["content-type", made.type],
        ...made.cookies.map((value) => ["set-cookie", value]),
      ];
      const wanted = { status: made.status, headers, body: made.body.toString("base64") };
      const reply = (await lambda.invoke({ ...event(sent), wanted })).json();

      const seen = JSON.parse(lambda.logs.pop().split("\t")[3]);
      const url = new URL(seen.url);
      expect(seen.method).toBe(sent.method);
      expect(url.pathname.split("/").slice(1).map(decodeURIComponent)).toEqual(sent.segments);
      expect(byName([...url.searchParams])).toEqual(byName(sent.query));
      for (const [key, list] of byName(sent.headers))
        expect(seen.headers[key].split(/, ?/)).toEqual(list.map(([, value]) => value));
      expect(seen.headers.cookie ?? "").toBe(sent.cookies.join("; "));
      expect(seen.body).toBe(sent.method === "GET" ? "" : sent.body.toString("base64"));

      const received = clientView(reply);
      expect(keys).toEqual(expect.arrayContaining(Object.keys(reply)));
      expect([received.status, [...received.headers], received.body]).toEqual([
        made.status,
        [...new Headers(headers)],
        made.body,
      ]);
    }
    await fc.assert(fc.asyncProperty(requests(repeats), responses(repeats), roundTrip), property(150));
  },
);

test("an event with damaged fields is answered or refused, and the process lives on", async () => {
  await using lambda = await start("apps.ts", { use: "mirror" });
  await lambda.invoke({});
  const damaged = async (name, sent, index, value) => {
    const event = SOURCES[name].event(sent);
    const fields = Object.keys(event);
    const outcome = await lambda.invoke({ ...event, [fields[index % fields.length]]: value });
    lambda.logs.length = 0;
    expect(outcome.initMs).toBeUndefined();
    if (outcome.error) expect(outcome.error.errorType).toBe("Runtime.UnsupportedEvent");
    else expect(outcome.json().statusCode).toBe(200);
  };
  await fc.assert(
    fc.asyncProperty(
      fc.constantFrom(...Object.keys(SOURCES)),
      requests(true),
      fc.nat(),
      fc.jsonValue({ maxDepth: 2 }),
      damaged,
    ),
    property(400),
  );
});
