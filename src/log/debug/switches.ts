import { Environment } from "../../env/environment.js";

export interface Switches {
  readonly structured: boolean;
  readonly colors: boolean;
  readonly trace: boolean;
  readonly format: "JSON_ARRAY" | "JSON_STRING" | "LINE";
  readonly repeatRequest: boolean;
  readonly maskedKeys: readonly string[];
}

/** A value that makes no sense gets its default and a warning: a log setting should not stop a function. */
export function readSwitches(warn: (message: string) => void): Switches {
  const env = new Environment();
  // Not `isLambda`, which also holds under a developer's own Runtime API. Managed Instances set no handler for an image.
  const hosted = ["_HANDLER", "AWS_LAMBDA_MAX_CONCURRENCY"].some((name) => env.get(name).isPresent());

  function choice<const T extends string>(name: string, choices: readonly T[], fallback: T): T {
    const given = env.get(name).orElse("").trim().toUpperCase();
    const value = given === "TRUE" ? "ON" : given === "FALSE" ? "OFF" : given;
    if (choices.includes(value as T)) return value as T;
    if (value) warn(`${name} must be ${choices.join(" or ")}; using ${fallback}`);
    return fallback;
  }
  const flag = (name: string, fallback: boolean): boolean =>
    choice(name, ["ON", "OFF"], fallback ? "ON" : "OFF") === "ON";

  return {
    structured:
      choice("LAMBDA_RUNTIME_LOG_TYPE", ["STRUCTURED", "PLAIN"], hosted ? "STRUCTURED" : "PLAIN") === "STRUCTURED",
    colors: flag("ANSI_COLORS_MODE", !hosted && !env.get("NO_COLOR").orElse("")),
    trace: flag("LAMBDA_RUNTIME_TRACE_MODE", !hosted),
    format: choice("LAMBDA_RUNTIME_LOG_FORMAT", ["JSON_ARRAY", "JSON_STRING", "LINE"], hosted ? "JSON_ARRAY" : "LINE"),
    repeatRequest: flag("LAMBDA_RUNTIME_LOG_RESPONSE_INCLUDE_REQUEST", true),
    maskedKeys: env
      .get("LAMBDA_RUNTIME_LOG_MASK")
      .orElse("")
      .split(",")
      .map((key) => key.trim())
      .filter(Boolean),
  };
}
