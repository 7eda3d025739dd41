import type { Context } from "../../env/context.js";
import type { Service } from "../../runtime/service.js";
/** The second argument of `fetch`, which Hono calls `c.env`. */
export interface FetchBindings<Event = unknown> {
    readonly event: Event;
    readonly context: Context<undefined>;
}
export interface FetchApp {
    /** The context comes again as a third argument, where Hono looks for `waitUntil`. */
    fetch(request: Request, bindings: FetchBindings, context: Context<undefined>): unknown;
    error?(error: unknown): unknown;
    readonly routes?: unknown;
    /** The older name of `routes`. */
    readonly static?: unknown;
    readonly websocket?: unknown;
}
export declare function fetchService(app: FetchApp, stream: boolean): Promise<Service>;
