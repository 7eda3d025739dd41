import type { Environment } from "./environment.js";
import { LambdaContext } from "./lambda-context.js";
/** What definitions and fetch handlers get: Node's context, and more. */
export declare class Context<App = unknown> extends LambdaContext {
    #private;
    /** What `init` returned. */
    readonly app: App;
    readonly env: Environment;
    /** Lets `work` finish after the reply, before the next event. That time is billed. */
    readonly waitUntil: (work: PromiseLike<unknown>) => void;
    /** Aborts with a `TimeoutError` 200 ms before the deadline. */
    get signal(): AbortSignal;
    /** Keeps this invocation's response and output out of the debug log. */
    switchOffDebugMode(): void;
    /** @deprecated Return or throw instead. It is here because `aws-lambda`'s type requires it. */
    done(_error?: Error, _result?: unknown): never;
    /** @deprecated Return instead. */
    succeed(_result?: unknown): never;
    /** @deprecated Throw instead. */
    fail(_error?: unknown): never;
}
