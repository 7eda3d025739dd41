// The other direction: a service as a handler for AWS's managed Node.js runtime.

import type { Writable } from "node:stream";
import type { LambdaContext } from "../../env/lambda-context.js";
import { namedError } from "../../runtime/errors.js";
import { hooks } from "../../runtime/hooks.js";
import { Invocation, toJsonHeader } from "../../runtime/invocation.js";
import { collect, isBody, type Reply, type Service, toBytes } from "../../runtime/service.js";

type ResponseStream = Writable & { setContentType(type: string): void };

interface ManagedGlobal {
  streamifyResponse(
    handler: (event: unknown, stream: ResponseStream, context: LambdaContext) => Promise<void>,
  ): unknown;
}

export function managedHandler(service: Service, stream: boolean): unknown {
  runShutdownHooksOnSigterm();

  async function serve<T>(event: unknown, context: LambdaContext, deliver: (reply: Reply) => Promise<T>): Promise<T> {
    const invocation = toInvocation(context);
    try {
      return await deliver(await service.handler(toBytes(JSON.stringify(event) ?? ""), invocation));
    } finally {
      await invocation.end();
    }
  }

  if (!stream) return (event: unknown, context: LambdaContext) => serve(event, context, toResult);
  const { awslambda } = globalThis as unknown as { awslambda: ManagedGlobal };
  return awslambda.streamifyResponse((event, output, context) =>
    serve(event, context, (reply) => pipe(reply, service, output)),
  );
}

function toInvocation(context: LambdaContext): Invocation {
  const headers: Record<string, string | undefined> = {
    "aws-request-id": context.awsRequestId,
    "deadline-ms": String(Date.now() + context.getRemainingTimeInMillis()),
    "invoked-function-arn": context.invokedFunctionArn,
    "trace-id": context.xRayTraceId ?? process.env._X_AMZN_TRACE_ID,
    "aws-tenant-id": context.tenantId,
    "client-context": toJsonHeader(context.clientContext),
    "cognito-identity": toJsonHeader(context.identity),
  };
  return new Invocation({ get: (name) => headers[name.replace("lambda-runtime-", "")] ?? null }, console.error);
}

/** Node's runtime encodes every result as JSON, so a reply must be JSON to come through unchanged. */
async function toResult(reply: Reply): Promise<unknown> {
  const text = typeof reply === "string" ? reply : new TextDecoder().decode(await collect(reply));
  try {
    return text === "" ? null : JSON.parse(text);
  } catch {
    throw namedError(
      "Runtime.UnsupportedReply",
      "Node's runtime buffers only JSON. To reply with other bytes, build with --stream",
    );
  }
}

async function pipe(reply: Reply, service: Service, output: ResponseStream): Promise<void> {
  output.setContentType(isBody(reply) ? service.contentType : reply.contentType);
  // Not `pipeline`: on an error it would destroy the stream before Node could send the trailers.
  for await (const chunk of isBody(reply) ? [reply] : reply.chunks) {
    if (chunk.length > 0 && !output.write(chunk)) await process.getBuiltinModule("node:events").once(output, "drain");
  }
  output.end();
}

/** Node's runtime gets SIGTERM only if the function has an extension. */
function runShutdownHooksOnSigterm(): void {
  if (hooks().shutdown.length === 0) return;
  process.once("SIGTERM", async () => {
    await Promise.allSettled(hooks().shutdown.map(async (hook) => hook()));
    process.exit(0);
  });
}
