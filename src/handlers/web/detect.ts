import { namedError } from "../../runtime/errors.js";
import { fieldsOf } from "../../runtime/fields.js";
import { alb } from "./alb.js";
import { apiGatewayV1 } from "./api-gateway-v1.js";
import { apiGatewayV2 } from "./api-gateway-v2.js";
import type { HttpFormat } from "./format.js";
import { lattice } from "./lattice.js";

/** The order matters: Lattice 2 also says version 2.0, and REST can carry a `rawPath`. */
export function detectFormat(event: unknown): HttpFormat<unknown> {
  const fields = fieldsOf(event);
  const context = fieldsOf(fields.requestContext);
  const has = (...keys: string[]): boolean => keys.every((key) => typeof fields[key] === "string");

  if (context.elb && has("httpMethod", "path")) return alb;
  if (context.connectionId) throw notHttp("a WebSocket event");
  // These look like requests, but expect a policy in reply.
  if (fields.type === "REQUEST" || fields.type === "TOKEN") throw notHttp("an authorizer event");
  if ((context.serviceArn && has("method", "path")) || has("method", "raw_path")) return lattice;
  if (typeof fieldsOf(context.http).method === "string" && has("rawPath")) return apiGatewayV2;
  if (has("httpMethod", "path")) return apiGatewayV1;
  throw notHttp("an event that is not an HTTP request");
}

/** It fails the invocation, so that a queue never takes a 404 for success. */
export function notHttp(what: string): Error {
  return namedError(
    "Runtime.UnsupportedEvent",
    `A fetch handler got ${what}. It serves API Gateway, Function URLs, ALB and VPC Lattice; for other events, export a defineFunction or a Node.js handler`,
  );
}
