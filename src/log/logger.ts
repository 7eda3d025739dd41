import type { Service } from "../runtime/service.js";

export const LEVELS = ["TRACE", "DEBUG", "INFO", "WARN", "ERROR", "FATAL"] as const;

export type Level = (typeof LEVELS)[number];

/** Where `console`, the standard streams and the runtime's own errors go. Nothing here may throw. */
export interface Logger {
  /** One call of `console`. */
  record(level: Level, args: readonly unknown[]): void;
  /** A failure, which no level or switch filters out. */
  failure(label: string, error: unknown): void;
  /** A write to stdout or stderr. */
  raw(fd: 1 | 2, bytes: Uint8Array): void;
}

export interface Logging {
  readonly logger: Logger;
  /** Runs init, and returns the service with whatever this log needs around it. */
  observe(load: () => Promise<Service>): Promise<Service>;
  /** Writes out anything held back. */
  flush(): void;
}

/** Where a logger's text goes. Both writes are complete when they return. */
export interface Output {
  /** One log event, without its newline. */
  line(text: string, level?: Level): void;
  raw(fd: 1 | 2, bytes: Uint8Array): void;
}

/** Accepts the levels from AWS_LAMBDA_LOG_LEVEL up. */
export function levelFilter(): (level: Level) => boolean {
  const minimum = LEVELS.indexOf(process.env.AWS_LAMBDA_LOG_LEVEL?.toUpperCase() as Level);
  return (level) => LEVELS.indexOf(level) >= minimum;
}

export function wantsJson(): boolean {
  // Managed Instances take nothing else.
  return process.env.AWS_LAMBDA_LOG_FORMAT?.toUpperCase() === "JSON" || Boolean(process.env.AWS_LAMBDA_MAX_CONCURRENCY);
}
