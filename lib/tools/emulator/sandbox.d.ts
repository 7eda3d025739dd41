import type { Variables } from "../../env/environment.js";
import type { InvokeOptions } from "./call.js";
import type { Outcome } from "./outcome.js";
import { FakeRuntimeApi, type RuntimeApiOptions } from "./runtime-api.js";
export interface SandboxOptions extends RuntimeApiOptions {
    /** The path of an executable, or a command with its arguments. */
    readonly command: string | readonly string[];
    /** Added to Lambda's own variables. Of this process's, only PATH is passed on. */
    readonly env?: Variables;
    /** The task root. Default: the executable's folder, or for a command the working directory. */
    readonly cwd?: string;
    /** Reported, not enforced. Default: 128. */
    readonly memoryMB?: number;
    /** Default: 10,000. */
    readonly initTimeoutMs?: number;
    /** Takes each line that the runtime prints, in place of `logs`. */
    readonly onLog?: (line: string) => void;
}
export interface Measurements {
    readonly durationMs: number;
    /** Set if this invocation started the process. */
    readonly initMs: number | undefined;
    readonly peakMemoryMB: number | undefined;
}
/** The process starts with the first invocation, and again after a crash or a timeout. */
export declare class Sandbox implements AsyncDisposable {
    #private;
    readonly api: FakeRuntimeApi;
    /** Every line from stdout and stderr. It is complete up to the end of the last invocation. */
    readonly logs: string[];
    private constructor();
    static start(options: SandboxOptions): Promise<Sandbox>;
    /** Of the running process, if there is one. */
    get pid(): number | undefined;
    /** Bytes and strings are sent as they are, anything else as JSON. Invocations wait their turn. */
    invoke(event?: unknown, options?: InvokeOptions): Promise<Outcome & Measurements>;
    /** As Lambda does, it sends SIGTERM first only if the runtime has registered an extension. */
    stop(): Promise<void>;
    [Symbol.asyncDispose](): Promise<void>;
}
