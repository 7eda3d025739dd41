// Application Load Balancers, with multi-value headers on or off.

import {
  fullestOf,
  type HttpFormat,
  joinQuery,
  multiValueHeaders,
  type ProxyEvent,
  type ResponseHead,
} from "./format.js";

export const alb: HttpFormat<ProxyEvent> = {
  read: (event) => ({
    method: event.httpMethod,
    path: event.path,
    // Alone among the sources, it leaves the query encoded.
    query: joinQuery(fullestOf(event.multiValueQueryStringParameters, event.queryStringParameters), (text) => text),
    headers: fullestOf(event.multiValueHeaders, event.headers),
    body: event.body,
    isBase64Encoded: event.isBase64Encoded,
  }),
  write: (head, event) =>
    event.multiValueHeaders
      ? { ...statusOf(head), multiValueHeaders: multiValueHeaders(head) }
      : singleValueReply(head, "Turn on multi-value headers for the target group"),
  canStream: () => false,
};

export function singleValueReply(head: ResponseHead, advice: string): object {
  const { headers, cookies } = head;
  if (cookies.length > 1)
    console.warn(`The response sets ${cookies.length} cookies, but only the last can be sent. ${advice}`);
  return { ...statusOf(head), headers: cookies.length > 0 ? { ...headers, "set-cookie": cookies.at(-1) } : headers };
}

function statusOf({ status, statusText }: ResponseHead): object {
  // The description is optional, and must have a phrase after its number.
  return { statusCode: status, statusDescription: `${status} ${statusText || PHRASES[status] || "Status"}` };
}

const PHRASES: Readonly<Record<number, string>> = {
  200: "OK",
  201: "Created",
  202: "Accepted",
  204: "No Content",
  206: "Partial Content",
  301: "Moved Permanently",
  302: "Found",
  303: "See Other",
  304: "Not Modified",
  307: "Temporary Redirect",
  308: "Permanent Redirect",
  400: "Bad Request",
  401: "Unauthorized",
  403: "Forbidden",
  404: "Not Found",
  405: "Method Not Allowed",
  409: "Conflict",
  429: "Too Many Requests",
  500: "Internal Server Error",
  502: "Bad Gateway",
  503: "Service Unavailable",
};
