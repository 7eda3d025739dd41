import type { Outcome } from "./outcome.js";
export interface InvokeOptions {
    readonly requestId?: string;
    readonly timeoutMs?: number;
    /** Default: a new one. `null` sends none. */
    readonly traceId?: string | null;
    readonly clientContext?: object;
    readonly identity?: {
        readonly cognitoIdentityId: string;
        readonly cognitoIdentityPoolId: string;
    };
    readonly tenantId?: string;
    /** Takes a streamed reply as it comes, in place of the outcome's body. A slow one holds the function back. */
    readonly onChunk?: (chunk: Uint8Array, contentType: string) => unknown;
    /** Gets the outcome at once, whereas `invoke` resolves when the runtime asks for its next event. */
    readonly onAnswer?: (outcome: Outcome) => void;
}
export declare class Call {
    #private;
    readonly requestId: string;
    readonly attemptId: `${string}-${string}-${string}-${string}-${string}`;
    readonly event: Uint8Array;
    readonly options: InvokeOptions;
    readonly ended: Promise<Outcome>;
    /** True from the first byte of an answer. */
    answering: boolean;
    expired: boolean;
    constructor(event: Uint8Array, options: InvokeOptions);
    get answered(): boolean;
    startClock(timeoutMs: number, onTimeout: (reason: string) => void): void;
    /** Only the first outcome counts. */
    answer(outcome: Outcome): void;
    end(): void;
    /** Managed Instances send empty headers where others send none. */
    headers(functionName: string | undefined, keepEmpty: boolean): Record<string, string>;
}
