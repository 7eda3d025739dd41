export type Route = "next" | "response" | "error" | "init/error" | "restore/next" | "restore/error" | "extension/register" | "extension/next";
export type Fault = {
    readonly route: Route;
    /** How many requests it strikes. Default: 1. */
    readonly times?: number;
} & ({
    readonly status: number;
    readonly errorType?: string;
}
/** Closes the connection before the request takes effect, or after it but before the reply. */
 | {
    readonly cut: "before" | "after";
} | {
    readonly delayMs: number;
});
export declare class Faults {
    #private;
    add(fault: Fault): void;
    take(route: Route): Fault | undefined;
}
