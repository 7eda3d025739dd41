// An error as HTTP headers, which hold printable ASCII only.

import { attempt, clip, type ErrorReport } from "./errors.js";

const TYPE = "Lambda-Runtime-Function-Error-Type";
const BODY = "Lambda-Runtime-Function-Error-Body";
const FRAME = /^\s+at (?:(.*) \()?(.+?):(\d+)(?::\d+)?\)?$/;

export const ERROR_TRAILER_NAMES = `${TYPE}, ${BODY}`;

/** Lambda records the type as unknown unless it reads `Runtime.Name` or `Function.Name`. */
export function errorTypeHeader({ errorType }: ErrorReport): Record<string, string> {
  if (/^(Runtime|Function)\.[A-Z][a-zA-Z]+$/.test(errorType)) return { [TYPE]: errorType };
  const letters = errorType.replace(/[^a-zA-Z]/g, "");
  const name = letters.length < 2 ? "Unknown" : letters.charAt(0).toUpperCase() + letters.slice(1);
  return { [TYPE]: `Function.${name}` };
}

export function errorTrailers(report: ErrorReport): Record<string, string> {
  return {
    [TYPE]: report.errorType.replace(/[^\x21-\x7e]+/g, "_") || "Error",
    // Go's HTTP server, which the Runtime API runs on, refuses trailers of more than 4 KB.
    [BODY]: Buffer.from(JSON.stringify(shorten(report, 2400))).toString("base64"),
  };
}

export function xrayCauseHeader(full: ErrorReport): Record<string, string> {
  const report = shorten(full, 2400);
  const stack = (report.stackTrace ?? report.trace ?? []).flatMap((line) => {
    const [, label = "anonymous", path, number] = FRAME.exec(line) ?? [];
    return path ? [{ path, line: Number(number), label }] : [];
  });
  const cause = JSON.stringify({
    working_directory: attempt(() => process.cwd(), ""),
    paths: [...new Set(stack.map((frame) => frame.path))],
    exceptions: [{ type: report.errorType, message: report.errorMessage, stack }],
  });
  const escaped = (char: string): string => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return { "Lambda-Runtime-Function-XRay-Error-Cause": cause.replace(/[^\x20-\x7e]/g, escaped) };
}

/** The report, with its text halved until its JSON fits in about `bytes`. */
export function shorten(report: ErrorReport, bytes: number): ErrorReport {
  let short = report;
  for (let length = 1024; length >= 32 && Buffer.byteLength(JSON.stringify(short)) > bytes; length /= 2) {
    const cut = (stack: readonly string[]): string[] => stack.slice(0, length / 32).map((line) => clip(line, length));
    short = {
      errorType: clip(report.errorType, length),
      errorMessage: clip(report.errorMessage, length),
      ...(report.stackTrace && { stackTrace: cut(report.stackTrace) }),
      ...(report.trace && { trace: cut(report.trace) }),
    };
  }
  return short;
}
