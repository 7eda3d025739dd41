import type { Invocation } from "../runtime/invocation.js";
import type { Environment } from "./environment.js";
import { type FunctionFacts, LambdaContext } from "./lambda-context.js";

/** Time enough to catch the abort and still send a reply. */
const ABORT_MARGIN_MS = 200;

/** What definitions and fetch handlers get: Node's context, and more. */
export class Context<App = unknown> extends LambdaContext {
  /** What `init` returned. */
  readonly app: App;
  readonly env: Environment;
  /** Lets `work` finish after the reply, before the next event. That time is billed. */
  readonly waitUntil: (work: PromiseLike<unknown>) => void;
  readonly #invocation: Invocation;
  #signal: AbortSignal | undefined;

  /** @internal */
  constructor(invocation: Invocation, facts: FunctionFacts, env: Environment, app: App) {
    super(invocation, facts);
    this.app = app;
    this.env = env;
    this.waitUntil = (work): void => invocation.waitUntil(work);
    this.#invocation = invocation;
  }

  /** Aborts with a `TimeoutError` 200 ms before the deadline. */
  get signal(): AbortSignal {
    if (!this.#signal) {
      const controller = new AbortController();
      const abort = (): void =>
        controller.abort(new DOMException("The invocation is about to time out", "TimeoutError"));
      const timer = setTimeout(abort, Math.max(this.#invocation.deadlineMs - Date.now() - ABORT_MARGIN_MS, 0));
      this.#invocation.onEnd(() => clearTimeout(timer));
      this.#signal = controller.signal;
    }
    return this.#signal;
  }

  /** Keeps this invocation's response and output out of the debug log. */
  switchOffDebugMode(): void {
    this.#invocation.confidential = true;
  }

  /** @deprecated Return or throw instead. It is here because `aws-lambda`'s type requires it. */
  done(_error?: Error, _result?: unknown): never {
    throw new TypeError("context.done, succeed and fail are for Node.js handlers: return or throw instead");
  }

  /** @deprecated Return instead. */
  succeed(_result?: unknown): never {
    return this.done();
  }

  /** @deprecated Throw instead. */
  fail(_error?: unknown): never {
    return this.done();
  }
}
