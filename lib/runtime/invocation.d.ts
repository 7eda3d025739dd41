import type { LogError } from "./errors.js";
export interface HeaderSource {
    /** Takes a lower-case name. Each character of the value is one byte. */
    get(name: string): string | null;
}
/** One attempt at one event: what Lambda said about it, and the work that belongs to it. */
export declare class Invocation {
    #private;
    readonly requestId: string;
    /** Unique per attempt, whereas a retry may reuse the request id. */
    readonly attemptId: string | undefined;
    readonly deadlineMs: number;
    readonly functionArn: string;
    readonly traceId: string | undefined;
    readonly tenantId: string | undefined;
    readonly clientContext: unknown;
    readonly identity: unknown;
    /** Keeps this invocation's payloads and output out of the debug log. */
    confidential: boolean;
    /** False where other work shares the event loop, which then never empties. */
    waitsForIdle: boolean;
    /** Set by a handler that has a reply to give once the event loop is empty. */
    onIdle: (() => void) | undefined;
    /** Why the invocation was cut short, if it was. */
    interruption: {
        readonly error: unknown;
    } | undefined;
    constructor(headers: HeaderSource, log: LogError);
    /** The headers from which another process makes the same invocation. */
    toHeaders(): Record<string, string>;
    /** Settles as `work` does, unless the invocation is interrupted first. */
    guard<T>(work: T | PromiseLike<T>): Promise<T>;
    /** Fails whatever the loop is waiting for on this invocation's behalf. */
    interrupt(error: unknown): void;
    waitUntil(work: PromiseLike<unknown>): void;
    onEnd(cleanup: () => void): void;
    /** Waits for background work, which may add more, then cleans up. Never rejects. */
    end(): Promise<void>;
}
/** For those who stand in for Lambda. Nothing is an empty header. */
export declare function toJsonHeader(value: unknown): string;
