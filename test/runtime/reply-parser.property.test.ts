import { expect, setDefaultTimeout, test } from "bun:test";
import fc from "fast-check";
import { ReplyParser } from "../../src/runtime/reply-parser.js";
import { HANG_MS, property } from "../support/tools.js";

setDefaultTimeout(HANG_MS);

const latin1 = (text) => Buffer.from(text, "latin1");
const headerValue = fc.stringMatching(/^[\x21-\x7e\x80-\xff]([ -~\x80-\xff]{0,30}[\x21-\x7e\x80-\xff])?$/);
// Bodies that look like HTTP are the ones that confuse a parser.
const part = fc.oneof(
  fc.uint8Array({ minLength: 1, maxLength: 300 }),
  fc.constantFrom("\r\n", "0\r\n\r\n", "HTTP/1.1 200 OK\r\n\r\n").map(latin1),
);

const replies = fc.record({
  status: fc.constantFrom(200, 202, 400, 413, 500),
  value: headerValue,
  name: fc.constantFrom("x-thing", "X-Thing", "X-THING"),
  parts: fc.array(part, { maxLength: 5 }),
  framing: fc.constantFrom("length", "chunked"),
  extension: fc.constantFrom("", ";a=b"),
  trailer: fc.constantFrom("", "Late: 1\r\n"),
  interim: fc.constantFrom("", "HTTP/1.1 100 Continue\r\n\r\n"),
});

function wire({ status, name, value, parts, framing, extension, trailer, interim }) {
  const head = `${interim}HTTP/1.1 ${status} Whatever\r\nNot-X-Thing: decoy\r\n${name}:  ${value} \r\n`;
  if (framing === "length")
    return Buffer.concat([latin1(`${head}Content-Length: ${Buffer.concat(parts).length}\r\n\r\n`), ...parts]);
  const chunks = parts.flatMap((bytes) => [
    latin1(`${bytes.length.toString(16)}${extension}\r\n`),
    bytes,
    latin1("\r\n"),
  ]);
  return Buffer.concat([latin1(`${head}Transfer-Encoding: chunked\r\n\r\n`), ...chunks, latin1(`0\r\n${trailer}\r\n`)]);
}

test("replies split anywhere come out whole, and only with their last byte", () => {
  const check = (series, sizes) => {
    const parser = new ReplyParser();
    for (const sent of series) {
      const bytes = wire(sent);
      let reply;
      for (let at = 0, turn = 0; at < bytes.length; turn++) {
        expect(reply).toBeUndefined();
        const end = at + sizes[turn % sizes.length];
        reply = parser.push(bytes.subarray(at, end));
        at = end;
      }
      expect([reply.status, reply.headers.get("x-thing"), reply.headers.get("absent")]).toEqual([
        sent.status,
        sent.value,
        null,
      ]);
      expect(Buffer.from(reply.body)).toEqual(Buffer.concat(sent.parts));
    }
  };
  fc.assert(
    fc.property(
      fc.array(replies, { minLength: 1, maxLength: 3 }),
      fc.array(fc.integer({ min: 1, max: 90 }), { minLength: 1 }),
      check,
    ),
    property(),
  );
});

test("a damaged reply is refused as malformed, or is no longer than what came", () => {
  const check = (sent, damage) => {
    const bytes = wire(sent);
    for (const [at, byte] of damage) bytes[at % bytes.length] = byte;
    let reply;
    try {
      reply = new ReplyParser().push(bytes);
    } catch (error) {
      return expect(error.message).toContain("malformed");
    }
    expect(reply?.body.length ?? 0).toBeLessThan(bytes.length);
  };
  fc.assert(
    fc.property(replies, fc.array(fc.tuple(fc.nat(), fc.nat(255)), { minLength: 1, maxLength: 4 }), check),
    property(1000),
  );
});

test("a close completes only a reply that gave no length", () => {
  const open = new ReplyParser();
  open.push(latin1("HTTP/1.0 200 OK\r\n\r\nall of it"));
  expect(Buffer.from(open.close().body).toString()).toBe("all of it");
  const cut = new ReplyParser();
  cut.push(latin1("HTTP/1.1 200 OK\r\nContent-Length: 9\r\n\r\nhalf"));
  expect(cut.close()).toBeUndefined();
});
