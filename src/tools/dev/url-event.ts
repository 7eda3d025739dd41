// The event that a Function URL makes of a request.

import type { APIGatewayProxyEventV2 } from "aws-lambda";
import { attempt } from "../../runtime/errors.js";

const TEXT_TYPE = /^(text\/|application\/(json|javascript|xml)\b)/i;
const decoder = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });

export async function urlEvent(request: Request, requestId: string): Promise<APIGatewayProxyEventV2> {
  const { pathname, search, searchParams, port } = new URL(request.url);
  const cookies = request.headers.get("cookie")?.split(/;\s*/);
  const query = [...searchParams.keys()].map((key) => [key, searchParams.getAll(key).join(",")]);
  const now = new Date();
  const [, day, month, year, clock] = now.toUTCString().split(" ");
  return {
    version: "2.0",
    routeKey: "$default",
    rawPath: pathname,
    rawQueryString: search.slice(1),
    ...(cookies && { cookies }),
    headers: {
      ...Object.fromEntries(request.headers),
      "x-forwarded-for": "127.0.0.1",
      "x-forwarded-port": port,
      "x-forwarded-proto": "http",
    },
    ...(query.length > 0 && { queryStringParameters: Object.fromEntries(query) }),
    requestContext: {
      accountId: "anonymous",
      apiId: "local",
      // Adapters know a Function URL by this name.
      domainName: "local.lambda-url.us-east-1.on.aws",
      domainPrefix: "local",
      http: {
        method: request.method,
        path: attempt(() => decodeURIComponent(pathname), pathname),
        protocol: "HTTP/1.1",
        sourceIp: "127.0.0.1",
        userAgent: request.headers.get("user-agent") ?? "",
      },
      requestId,
      routeKey: "$default",
      stage: "$default",
      time: `${day}/${month}/${year}:${clock} +0000`,
      timeEpoch: now.getTime(),
    },
    ...bodyFields(await request.bytes(), request.headers),
  };
}

function bodyFields(bytes: Uint8Array, headers: Headers): { body?: string; isBase64Encoded: boolean } {
  if (bytes.length === 0) return { isBase64Encoded: false };
  const isText = TEXT_TYPE.test(headers.get("content-type") ?? "") && !headers.has("content-encoding");
  const text = isText ? attempt(() => decoder.decode(bytes), undefined) : undefined;
  return { body: text ?? bytes.toBase64(), isBase64Encoded: text === undefined };
}
