export interface FunctionError {
    readonly errorType: string;
    readonly errorMessage: string;
    readonly stackTrace?: readonly string[];
    readonly trace?: readonly string[];
}
/** What the caller of an invocation gets. */
export declare class Outcome {
    readonly requestId: string;
    /** The response, or the error as JSON. After a stream has failed: what came before the error. */
    readonly body: Uint8Array;
    /** Set if the function failed, crashed or timed out. */
    readonly error: FunctionError | undefined;
    /** What the runtime sent with its answer, trailers included, by lower-case name. */
    readonly headers: Readonly<Record<string, string | undefined>>;
    get streamed(): boolean;
    text(): string;
    json<T = unknown>(): T;
}
/** A failure that Lambda itself reports. */
export declare function platformFailure(requestId: string, errorType: string, errorMessage: string): Outcome;
/** A runtime may post anything as an error. */
export declare function parseError(body: Uint8Array, typeHeader: string | undefined): FunctionError;
