// What AWS's Lambda Web Adapter tells a server of the invocation. We add these as a request arrives in
// the server, as they can be larger than the 16 KB of headers that it would read from the wire.

import { fieldsOf } from "../../../runtime/fields.js";
import type { HttpCall } from "../http-service.js";

/** A client must not be able to send these. */
export const LAMBDA_HEADERS = ["x-amzn-request-context", "x-amzn-lambda-context", "x-amz-tenant-id"];

export function lambdaHeaders({ event, context, invocation }: HttpCall): [name: string, value: string][] {
  const { tenantId } = invocation;
  return [
    ["x-amzn-request-context", asciiJson(fieldsOf(event).requestContext ?? {})],
    [
      "x-amzn-lambda-context",
      asciiJson({
        request_id: invocation.requestId,
        deadline: invocation.deadlineMs,
        invoked_function_arn: invocation.functionArn,
        xray_trace_id: invocation.traceId,
        client_context: invocation.clientContext,
        identity: invocation.identity,
        tenant_id: invocation.tenantId,
        env_config: {
          function_name: context.functionName,
          memory: Number(context.memoryLimitInMB),
          version: context.functionVersion,
          log_stream: context.logStreamName,
          log_group: context.logGroupName,
        },
      }),
    ],
    ...(tenantId ? [["x-amz-tenant-id", tenantId] as [string, string]] : []),
  ];
}

function asciiJson(value: object): string {
  return JSON.stringify(value).replace(/[^ -~]/g, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`);
}
