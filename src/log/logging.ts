// Chooses the log from the environment.

import type { Service } from "../runtime/service.js";
import type { Logger, Output } from "./logger.js";
import { nodeLogger } from "./node-logger.js";

export interface Logging {
  readonly logger: Logger;
  /** Runs init, and returns the service with whatever this log needs around it. */
  observe(load: () => Promise<Service>): Promise<Service>;
  /** Writes out anything held back. */
  flush(): void;
}

export async function createLogging(output: Output): Promise<Logging> {
  if (/^(on|true)$/i.test(process.env.LAMBDA_RUNTIME_DEBUG_MODE?.trim() ?? "")) {
    const { DebugLog } = await import("./debug/debug-log.js");
    return new DebugLog(output);
  }
  return { logger: nodeLogger(output), observe: (load) => load(), flush: () => {} };
}
