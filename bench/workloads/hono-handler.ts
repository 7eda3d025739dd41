// The Hono app for the other runtimes, through the least adapter that this one event needs.

import type { APIGatewayProxyEventV2, APIGatewayProxyResultV2 } from "aws-lambda";
import app from "./hono.js";

export async function handler({
  rawPath,
  headers,
  requestContext,
}: APIGatewayProxyEventV2): Promise<APIGatewayProxyResultV2> {
  const init = { method: requestContext.http.method, headers: headers as Record<string, string> };
  const response = await app.fetch(new Request(`https://${requestContext.domainName}${rawPath}`, init));
  return { statusCode: response.status, headers: Object.fromEntries(response.headers), body: await response.text() };
}
