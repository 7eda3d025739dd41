// The default serializer.

import { namedError } from "../../runtime/errors.js";
import { ValidationError } from "./validation/validation-error.js";

// It drops a byte-order mark. Fatal, because replacing bad bytes would change the data unseen.
const decoder = new TextDecoder("utf-8", { fatal: true });

export function parseJson(bytes: Uint8Array): unknown {
  let text: string | undefined;
  try {
    text = decoder.decode(bytes);
    // An invocation without a payload is `{}` to Lambda too.
    return text === "" ? {} : JSON.parse(text);
  } catch {
    // The parser's own message would quote the payload.
    throw new ValidationError("input", [
      { path: "", reason: `must be valid ${text === undefined ? "UTF-8" : "JSON"}` },
    ]);
  }
}

export function stringifyJson(value: unknown): string {
  const json = stringify(value);
  if (json !== "{}" || !(value instanceof Response)) return json;
  throw new TypeError("A Response is not JSON. To serve HTTP, export { fetch } in place of a definition");
}

function stringify(value: unknown): string {
  try {
    return JSON.stringify(value) ?? "null";
  } catch (cause) {
    const reason = cause instanceof Error ? `: ${cause.message}` : "";
    throw namedError("Runtime.JSONStringifyError", `Unable to stringify response body${reason}`, { cause });
  }
}
