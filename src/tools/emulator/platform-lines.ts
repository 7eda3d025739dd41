// The lines that Lambda itself logs around an invocation.

import type { Outcome } from "./outcome.js";
import type { Measurements } from "./sandbox.js";

export function startLine(requestId: string): string {
  return `START RequestId: ${requestId} Version: $LATEST`;
}

export function endLines(outcome: Outcome & Measurements, memoryMB: number): string[] {
  const { requestId, durationMs, initMs, peakMemoryMB, error } = outcome;
  const fields = [
    `REPORT RequestId: ${requestId}`,
    `Duration: ${durationMs.toFixed(2)} ms`,
    `Billed Duration: ${Math.ceil(durationMs + (initMs ?? 0))} ms`,
    `Memory Size: ${memoryMB} MB`,
    peakMemoryMB !== undefined && `Max Memory Used: ${peakMemoryMB} MB`,
    initMs !== undefined && `Init Duration: ${initMs.toFixed(2)} ms`,
    error?.errorType === "Sandbox.Timedout" && "Status: timeout",
    error?.errorType === "Runtime.ExitError" && "Status: error\tError Type: Runtime.ExitError",
  ];
  return [`END RequestId: ${requestId}`, fields.filter(Boolean).join("\t")];
}
