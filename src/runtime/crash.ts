// The ways in which a process dies that no try block sees.

import { describeError, namedError } from "./errors.js";

export interface Crash {
  readonly label: string;
  readonly error: unknown;
  readonly exitCode: number;
}

export interface CrashOptions {
  readonly handle: (crash: Crash) => void;
  /** May give an idle process work. */
  readonly revive: () => boolean;
  /** A server that listens for these events deals with them, as it would on Node. Under AWS's client, a handler cannot. */
  readonly isServer: boolean;
}

/** Labels and exit codes are those of AWS's Node.js runtime. */
export function onCrash({ handle, revive, isServer }: CrashOptions): void {
  const isDealtWith = (event: string): boolean => isServer && process.listenerCount(event) > 1;

  process.on("uncaughtException", (error) => {
    if (!isDealtWith("uncaughtException")) handle({ label: "Uncaught Exception", error, exitCode: 129 });
  });

  process.on("unhandledRejection", (cause) => {
    if (isDealtWith("unhandledRejection")) return;
    // Not by `process.emit`, after which Bun's compiler can trim nothing.
    if (isDealtWith("uncaughtException"))
      return void process.rawListeners("uncaughtException").map((listener) => listener(cause, "unhandledRejection"));
    const { errorType, errorMessage, trace = [] } = describeError(cause);
    const message = trace.length ? `${errorType}: ${errorMessage}` : errorMessage;
    const error = namedError("Runtime.UnhandledPromiseRejection", message, { cause });
    // The place that rejected helps; this one does not.
    error.stack = [`${error.name}: ${message}`, ...trace.filter((line) => /^\s+at /.test(line))].join("\n");
    handle({ label: "Unhandled Promise Rejection", error, exitCode: 128 });
  });

  process.on("beforeExit", () => {
    // The event loop must turn once more, or the process exits before anything is sent.
    setImmediate(() => {
      if (revive()) return;
      const error = namedError(
        "Runtime.NodeJsExit",
        "A promise never settled, and nothing is left that could settle it",
      );
      handle({ label: "Invoke Error", error, exitCode: 1 });
    });
  });
}
