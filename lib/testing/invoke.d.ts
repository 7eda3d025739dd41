import type { Variables } from "../env/environment.js";
import type { Definition } from "../handlers/function/definition.js";
import { type InvokeOptions } from "../tools/emulator/call.js";
export interface LocalInvokeOptions extends Pick<InvokeOptions, "requestId" | "traceId" | "clientContext" | "identity" | "tenantId"> {
    /** Variables for this invocation and its init, Lambda's own included. `undefined` unsets one. */
    readonly env?: Variables;
    /** Default: 3000, as on Lambda. */
    readonly timeoutMs?: number;
}
/** The result, and beside it the lines that the function logged, which fill in as it runs. */
export type Invoked<Result> = Promise<Result> & {
    readonly logs: readonly string[];
};
type EventOf<Handler> = Handler extends Definition<infer Event, unknown> ? Event : Handler extends (event: infer Event, ...rest: never[]) => unknown ? Event : unknown;
type ResultOf<Handler> = Handler extends Definition<unknown, infer Result> ? Result : Handler extends (event: never, context: never) => infer Result ? Awaited<Result> : unknown;
/**
 * Invokes any kind of handler, and rejects with what it threw. A JSON reply is parsed; any other
 * comes as bytes. `init` runs once for each distinct `env`. Calls run one at a time, as they share
 * `process.env` and `console`.
 */
export declare function invoke<Handler extends object>(handler: Handler, event: EventOf<Handler> | Uint8Array, options?: LocalInvokeOptions): Invoked<ResultOf<Handler>>;
export {};
