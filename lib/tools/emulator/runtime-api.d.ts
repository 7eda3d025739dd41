import { type InvokeOptions } from "./call.js";
import { type Fault, type Route } from "./faults.js";
import { type Outcome } from "./outcome.js";
export interface RuntimeApiOptions {
    /** Default: `function`. */
    readonly name?: string;
    /** Default: 30,000. */
    readonly timeoutMs?: number;
    /** Acts as Managed Instances do, with this many invocations at once. */
    readonly concurrency?: number;
    readonly snapStart?: boolean;
}
export interface RecordedRequest {
    readonly route: Route | undefined;
    readonly requestId: string | undefined;
    /** Undefined while it waits, and if it was cut off first. */
    status: number | undefined;
}
export declare class FakeRuntimeApi implements AsyncDisposable {
    #private;
    /** The latest requests, oldest first. */
    readonly requests: RecordedRequest[];
    private constructor();
    static start(options?: RuntimeApiOptions): Promise<FakeRuntimeApi>;
    /** The value for AWS_LAMBDA_RUNTIME_API. */
    get address(): string;
    /** Bytes and strings are sent as they are, anything else as JSON. A failure is an outcome too. */
    invoke(event?: unknown, options?: InvokeOptions): Promise<Outcome>;
    inject(fault: Fault): void;
    /** Resolves once init is over and the runtime has `count` polls waiting. */
    polling(count?: number): Promise<void>;
    /** Closes every open connection. The API goes on listening. */
    dropConnections(): void;
    stop(): Promise<void>;
    [Symbol.asyncDispose](): Promise<void>;
}
export declare function encodeEvent(event: unknown): Uint8Array;
