import { encodeComponent, type Pairs, type RequestParts } from "./format.js";

const HOST = /^([\w.-]+|\[[\da-f:.]+\])(:\d+)?$/i;
const TOKEN = /^[\w!#$%&'*+.^`|~-]+$/;
/** A URL would resolve it, and so leave the route that the gateway has authorized. Its slash is escaped. */
const DOT_SEGMENT = /(?<=^|\/)((?:\.|%2e){1,2})(?:\/|$)/gi;

export function toRequest(parts: RequestParts): Request {
  const headers = toHeaders(parts.headers);
  // A URL parser would drop these characters, or take them for delimiters.
  const path = parts.path.replace(/[\0- ?#\\]/g, encodeComponent).replace(DOT_SEGMENT, "$1%2F");
  const query = parts.query.replace(/[\0- #]/g, encodeComponent);
  const url = `${origin(headers, parts.domainName)}${path.startsWith("/") ? "" : "/"}${path}${query && `?${query}`}`;

  const method = parts.method.toUpperCase();
  const hasBody = parts.body && method !== "GET" && method !== "HEAD";
  // As bytes, since a string would bring a content type that the client never sent.
  const body = hasBody ? Buffer.from(parts.body, parts.isBase64Encoded ? "base64" : "utf8") : undefined;
  if (/^(GET|HEAD|POST|PUT|PATCH|DELETE|OPTIONS)$/.test(method)) return new Request(url, { method, headers, body });
  // Bun turns a method that it does not know into GET, and Node refuses TRACE.
  return Object.defineProperty(new Request(url, { method: "REPORT", headers, body }), "method", { value: method });
}

function origin(headers: Headers, domainName: string | undefined): string {
  const scheme = headers.get("x-forwarded-proto") === "http" ? "http" : "https";
  // The pattern keeps a Host header such as "a/admin?" from changing the path.
  const usable = (host: string | null | undefined): boolean =>
    HOST.test(host ?? "") && URL.canParse(`${scheme}://${host}`);
  return `${scheme}://${[headers.get("host"), domainName].find(usable) ?? "localhost"}`;
}

function toHeaders(pairs: Pairs): Headers {
  const headers = new Headers();
  const cookies: string[] = [];
  for (const [name, text] of pairs) {
    if (!TOKEN.test(name)) continue;
    const value = /[^\x20-\xff]/.test(text) ? asHeaderBytes(text) : text;
    if (name.toLowerCase() === "cookie") cookies.push(value);
    else headers.append(name, value);
  }
  if (cookies.length > 0) headers.set("cookie", cookies.join("; "));
  return headers;
}

/** A header holds bytes, so text beyond Latin-1 goes back to the UTF-8 that the client sent. */
function asHeaderBytes(text: string): string {
  const line = text.replace(/[\0\r\n]/g, " ");
  return /[^\0-\xff]/.test(line) ? Buffer.from(line).toString("latin1") : line;
}
