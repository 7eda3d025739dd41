import type { Service } from "../../runtime/service.js";
export declare const INITIALIZE: unique symbol;
/** What the `define…` functions return. Export it as `handler`, or as the default. */
export interface Definition<Event = unknown, Result = unknown> {
    [INITIALIZE](): Promise<Service>;
    /** Never set: it carries the types that `invoke` uses. */
    readonly "~types"?: {
        readonly event: Event;
        readonly result: Result;
    };
}
export declare function isDefinition(value: unknown): value is Definition;
