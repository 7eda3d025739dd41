// A visit as HTTP/1.1. `fetch` would add headers that the client never sent, and undo compression.

import { LAMBDA_HEADERS } from "./lambda-headers.js";
import { VISIT_HEADER, type Visit } from "./visit.js";

const ABOUT_THE_CONNECTION = [
  "connection",
  "keep-alive",
  "transfer-encoding",
  "content-length",
  "expect",
  "upgrade",
  "te",
];

export function requestBytes(visit: Visit): Buffer {
  const { request, parts } = visit.call;
  const { host, pathname, search } = new URL(request.url);
  const body = Buffer.from(parts.body ?? "", parts.isBase64Encoded ? "base64" : "utf8");
  const headers = new Map<string, string | undefined>([
    ["x-forwarded-proto", visit.isSecure ? "https" : "http"],
    ...[...request.headers].filter(([name]) => !ABOUT_THE_CONNECTION.includes(name) && !LAMBDA_HEADERS.includes(name)),
    // These come last, so that a client cannot forge them.
    ["host", host],
    ["x-forwarded-for", forwardedFor(visit)],
    ["content-length", body.length > 0 || !/^(GET|HEAD)$/.test(request.method) ? String(body.length) : undefined],
    [VISIT_HEADER, visit.id],
  ]);
  let head = `${request.method.replace(/[^\w-]/g, "")} ${pathname}${search} HTTP/1.1\r\n`;
  for (const [name, value] of headers) if (value !== undefined) head += `${name}: ${value}\r\n`;
  return Buffer.concat([Buffer.from(`${head}\r\n`, "latin1"), body]);
}

/** Servers trust the last hop, and a Function URL passes on whatever the client wrote. */
function forwardedFor({ call, clientAddress = "" }: Visit): string | undefined {
  const sent = call.request.headers.get("x-forwarded-for") ?? "";
  const isLast = sent.split(",").at(-1)?.trim() === clientAddress;
  return [sent, isLast ? "" : clientAddress.replace(/[^\w.:]/g, "")].filter(Boolean).join(", ") || undefined;
}
