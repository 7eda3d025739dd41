import type { ClientContext, CognitoIdentity, Context } from "aws-lambda";
import type { Invocation } from "../runtime/invocation.js";
export type FunctionFacts = Pick<Context, "functionName" | "functionVersion" | "memoryLimitInMB" | "logGroupName" | "logStreamName">;
export declare function readFunctionFacts(): FunctionFacts;
/** Everything is an own property, so a context can be spread, destructured and changed. */
export declare class LambdaContext {
    callbackWaitsForEmptyEventLoop: boolean;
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
    constructor(invocation: Invocation, facts: FunctionFacts);
}
