/** A Node.js handler keeps Node's shape of error; all others get the one that AWS documents. */
export type ErrorStyle = "node" | "aws";
export type LogError = (label: string, error: unknown) => void;
export interface ErrorReport {
    readonly errorType: string;
    readonly errorMessage: string;
    readonly stackTrace?: readonly string[];
    readonly trace?: readonly string[];
}
export declare function namedError(name: string, message: string, options?: ErrorOptions): Error;
export declare function isError(value: unknown): value is Error;
/** Without a style, as when the module never loaded, the stack goes under both keys. */
export declare function describeError(thrown: unknown, style?: ErrorStyle): ErrorReport;
export declare function clip(text: string, length: number): string;
/** For reading values whose getters and conversions may throw. */
export declare function attempt<T>(read: () => T, fallback: T): T;
/** For an event that is not run: Lambda has failed it by now, and may be retrying it elsewhere. */
export declare function tooLate(): Error;
