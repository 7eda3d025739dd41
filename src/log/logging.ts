// Chooses the log from the environment.

import type { Logging, Output } from "./logger.js";
import { nodeLogger } from "./node-logger.js";

export async function createLogging(output: Output): Promise<Logging> {
  if (/^(on|true)$/i.test(process.env.LAMBDA_RUNTIME_DEBUG_MODE?.trim() ?? "")) {
    const { DebugLog } = await import("./debug/debug-log.js");
    return new DebugLog(output);
  }
  return { logger: nodeLogger(output), observe: (load) => load(), flush: () => {} };
}
