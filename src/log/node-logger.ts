// The default log: the text and JSON formats of AWS's Node.js runtime.

import { currentInvocation } from "../runtime/current.js";
import { attempt, describeError, isError } from "../runtime/errors.js";
import { asMetricLine, causesOf, formatArgs, stringifyWithErrors } from "./format.js";
import { type Level, type Logger, levelFilter, type Output, wantsJson } from "./logger.js";

export function nodeLogger(output: Output): Logger {
  const accepts = levelFilter();
  const json = wantsJson();
  return {
    record(level, args) {
      const metric = asMetricLine(args);
      if (metric) output.line(metric);
      else if (accepts(level)) output.line(json ? jsonRecord(level, args) : textRecord(level, formatArgs(args)), level);
    },
    failure(label, error) {
      output.line(json ? jsonFailure(label, error) : textRecord("ERROR", `${label} \t${textFailure(error)}`), "ERROR");
    },
    raw: output.raw,
  };
}

function textRecord(level: Level, message: string): string {
  return `${new Date().toISOString()}\t${currentInvocation()?.requestId ?? "-"}\t${level}\t${message}`;
}

function textFailure(thrown: unknown): string {
  const describe = (error: unknown): object => {
    const { errorType, errorMessage, trace } = describeError(error, "node");
    return {
      errorType,
      errorMessage,
      code: attempt(() => (error as { code?: unknown }).code, undefined),
      stack: trace,
    };
  };
  const full = isError(thrown) && attempt(() => stringifyWithErrors(thrown, describe), "");
  return full || JSON.stringify({ ...describe(thrown), code: undefined });
}

function envelope(level: Level): object {
  const invocation = currentInvocation();
  return {
    timestamp: new Date().toISOString(),
    level,
    requestId: invocation?.requestId ?? "-",
    tenantId: invocation?.tenantId,
  };
}

function errorFields(error: unknown): object {
  const { errorType, errorMessage, stackTrace } = describeError(error, "aws");
  const className = isError(error) && attempt(() => String(error.constructor.name), "");
  return { errorType: className && className !== "Error" ? className : errorType, errorMessage, stackTrace };
}

/** Falls back to `plain` when JSON cannot hold `rich`. */
function stringify(level: Level, rich: () => object, plain: () => object): string {
  const record = attempt(() => stringifyWithErrors({ ...envelope(level), ...rich() }, errorFields), "");
  return record || JSON.stringify({ ...envelope(level), ...plain() });
}

function jsonRecord(level: Level, args: readonly unknown[]): string {
  const formatted = (): object => ({ message: formatArgs(args) });
  if (args.length === 1) return stringify(level, () => ({ message: args[0] }), formatted);
  const error = args.find(isError);
  return stringify(
    level,
    () => ({ ...formatted(), ...(error && { ...errorFields(error), ...causesOf(error) }) }),
    formatted,
  );
}

/** Node's record, in which the error is the message. The label is our addition. */
function jsonFailure(label: string, error: unknown): string {
  const plain = (): object => ({ label, message: errorFields(error) });
  return stringify("ERROR", isError(error) ? () => ({ label, message: error }) : plain, plain);
}
