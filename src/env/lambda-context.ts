// The part of `context` that is the same for every kind of handler, and the same as Node's.

import type { ClientContext, CognitoIdentity, Context } from "aws-lambda";
import type { Invocation } from "../runtime/invocation.js";

export type FunctionFacts = Pick<
  Context,
  "functionName" | "functionVersion" | "memoryLimitInMB" | "logGroupName" | "logStreamName"
>;

export function readFunctionFacts(): FunctionFacts {
  const { env } = process;
  return {
    functionName: env.AWS_LAMBDA_FUNCTION_NAME,
    functionVersion: env.AWS_LAMBDA_FUNCTION_VERSION,
    memoryLimitInMB: env.AWS_LAMBDA_FUNCTION_MEMORY_SIZE,
    logGroupName: env.AWS_LAMBDA_LOG_GROUP_NAME,
    logStreamName: env.AWS_LAMBDA_LOG_STREAM_NAME,
  } as FunctionFacts;
}

/** Everything is an own property, so a context can be spread, destructured and changed. */
export class LambdaContext {
  callbackWaitsForEmptyEventLoop = true;
  functionName: string;
  functionVersion: string;
  memoryLimitInMB: string;
  logGroupName: string;
  logStreamName: string;
  awsRequestId: string;
  invokedFunctionArn: string;
  clientContext: ClientContext | undefined;
  identity: CognitoIdentity | undefined;
  tenantId: string | undefined;
  xRayTraceId: string | undefined;
  getRemainingTimeInMillis: () => number;

  constructor(invocation: Invocation, facts: FunctionFacts) {
    this.functionName = facts.functionName;
    this.functionVersion = facts.functionVersion;
    this.memoryLimitInMB = facts.memoryLimitInMB;
    this.logGroupName = facts.logGroupName;
    this.logStreamName = facts.logStreamName;
    this.awsRequestId = invocation.requestId;
    this.invokedFunctionArn = invocation.functionArn;
    this.clientContext = invocation.clientContext as ClientContext | undefined;
    this.identity = invocation.identity as CognitoIdentity | undefined;
    this.tenantId = invocation.tenantId;
    this.xRayTraceId = invocation.traceId;
    this.getRemainingTimeInMillis = (): number => invocation.deadlineMs - Date.now();
  }
}
