// API Gateway REST APIs, and HTTP APIs set to payload format 1.0.

import {
  encodeComponent,
  encodePath,
  fullestOf,
  type HttpFormat,
  joinQuery,
  multiValueHeaders,
  type ProxyEvent,
  withoutStage,
} from "./format.js";

interface V1Event extends ProxyEvent {
  readonly version?: string;
  readonly requestContext?: { readonly domainName?: string; readonly stage?: string };
}

const isHttpApi = (event: V1Event): boolean => event.version === "1.0";

export const apiGatewayV1: HttpFormat<V1Event> = {
  read: (event) => ({
    method: event.httpMethod,
    path: isHttpApi(event) ? encodePath(withoutStage(event.path, event.requestContext?.stage)) : event.path,
    query: joinQuery(fullestOf(event.multiValueQueryStringParameters, event.queryStringParameters), encodeComponent),
    headers: fullestOf(event.multiValueHeaders, event.headers),
    body: event.body,
    isBase64Encoded: event.isBase64Encoded,
    domainName: event.requestContext?.domainName,
  }),
  // REST answers 502 to a key that it does not know, such as `cookies`.
  write: (head) => ({ statusCode: head.status, multiValueHeaders: multiValueHeaders(head) }),
  canStream: (event) => !isHttpApi(event),
};
