export interface ValidationIssue {
    /** A JSON Pointer, such as `/items/0/name`. It is empty for the whole value. */
    readonly path: string;
    readonly reason: string;
}
export type Side = "input" | "output";
export declare const MAX_ISSUES = 20;
/** An event or result that does not fit its schema. It holds paths and reasons, never values. */
export declare class ValidationError extends Error {
    readonly name = "ValidationError";
    /** `"input"` is the caller's mistake; `"output"` is the function's. */
    readonly source: Side;
    /** At most 20. */
    readonly issues: readonly ValidationIssue[];
    constructor(source: Side, issues: readonly ValidationIssue[]);
}
export declare function pointer(keys: readonly PropertyKey[]): string;
