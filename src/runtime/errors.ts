// Turns anything that JavaScript can throw into a report that Lambda accepts.

/** A Node.js handler keeps Node's shape of error; all others get the one that AWS documents. */
export type ErrorStyle = "node" | "aws";

export type LogError = (label: string, error: unknown) => void;

export interface ErrorReport {
  readonly errorType: string;
  readonly errorMessage: string;
  readonly stackTrace?: readonly string[];
  readonly trace?: readonly string[];
}

// In characters. Even with each escaped to six bytes, a report stays under Lambda's 1 MiB.
const MAX_TYPE = 256;
const MAX_MESSAGE = 65_536;
const MAX_STACK_LINES = 64;
const MAX_STACK_LINE = 1024;

export function namedError(name: string, message: string, options?: ErrorOptions): Error {
  const error = new Error(message, options);
  error.name = name;
  Error.captureStackTrace(error, namedError);
  return error;
}

export function isError(value: unknown): value is Error {
  return attempt(() => value instanceof Error, false);
}

/** Without a style, as when the module never loaded, the stack goes under both keys. */
export function describeError(thrown: unknown, style?: ErrorStyle): ErrorReport {
  const error = isError(thrown) ? thrown : undefined;
  const type = error ? attempt(() => errorName(error, style), "Error") : typeof thrown;
  const message = attempt(() => String(error ? error.message : thrown), "The thrown value is unreadable");
  const stack = error ? attempt(() => stackLines(error.stack ?? ""), []) : [];
  return {
    errorType: clip(type, MAX_TYPE),
    errorMessage: clip(message, MAX_MESSAGE),
    ...(style !== "node" && { stackTrace: stack }),
    ...(style !== "aws" && { trace: stack }),
  };
}

/** `class NotFound extends Error {}` is named "Error". Node reports that; callers want the class. */
function errorName(error: Error, style: ErrorStyle | undefined): string {
  const name = String(error.name);
  return name === "Error" && style !== "node" ? String(error.constructor.name || name) : name;
}

function stackLines(stack: string): string[] {
  const lines = stack ? stack.split("\n") : [];
  // The middle goes, because a long message comes first and the frames last.
  if (lines.length > MAX_STACK_LINES) lines.splice(MAX_STACK_LINES / 2, lines.length - MAX_STACK_LINES, "    …");
  return lines.map((line) => clip(line, MAX_STACK_LINE));
}

export function clip(text: string, length: number): string {
  return (text.length > length ? `${text.slice(0, length)}…` : text).toWellFormed();
}

/** For reading values whose getters and conversions may throw. */
export function attempt<T>(read: () => T, fallback: T): T {
  try {
    return read();
  } catch {
    return fallback;
  }
}

/** For an event that is not run: Lambda has failed it by now, and may be retrying it elsewhere. */
export function tooLate(): Error {
  return namedError("Sandbox.Timedout", "No worker was free before the deadline, so the handler was not run");
}
