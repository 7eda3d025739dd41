// API Gateway HTTP APIs and Function URLs.

import { encodePath, type HttpFormat, type Pairs, pairsOf, type ValueMap, withoutStage } from "./format.js";

interface V2Event {
  readonly rawPath: string;
  readonly rawQueryString?: string | null;
  readonly headers?: ValueMap;
  readonly cookies?: readonly string[] | null;
  readonly body?: string | null;
  readonly isBase64Encoded?: boolean;
  readonly requestContext: {
    readonly domainName?: string;
    readonly stage?: string;
    readonly http: { readonly method: string };
  };
}

const isFunctionUrl = (event: V2Event): boolean => event.requestContext.domainName?.includes(".lambda-url.") ?? false;

export const apiGatewayV2: HttpFormat<V2Event> = {
  read: (event) => ({
    method: event.requestContext.http.method,
    // An HTTP API decodes `rawPath`, despite its name.
    path: isFunctionUrl(event) ? event.rawPath : encodePath(withoutStage(event.rawPath, event.requestContext.stage)),
    query: event.rawQueryString ?? "",
    headers: headersWithCookies(event),
    body: event.body,
    isBase64Encoded: event.isBase64Encoded,
    domainName: event.requestContext.domainName,
  }),
  write: ({ status, headers, cookies }) => ({ statusCode: status, headers, ...(cookies.length > 0 && { cookies }) }),
  canStream: isFunctionUrl,
};

/** An HTTP API moves cookies out of the headers. A Function URL has them in both places. */
function headersWithCookies({ headers, cookies }: V2Event): Pairs {
  const pairs = pairsOf(headers);
  if (!cookies?.length) return pairs;
  return [...pairs.filter(([name]) => name.toLowerCase() !== "cookie"), ["cookie", cookies.join("; ")]];
}
