import { clip } from "../../../runtime/errors.js";

export interface ValidationIssue {
  /** A JSON Pointer, such as `/items/0/name`. It is empty for the whole value. */
  readonly path: string;
  readonly reason: string;
}

export type Side = "input" | "output";

export const MAX_ISSUES = 20;

/** An event or result that does not fit its schema. It holds paths and reasons, never values. */
export class ValidationError extends Error {
  override readonly name = "ValidationError";
  /** `"input"` is the caller's mistake; `"output"` is the function's. */
  readonly source: Side;
  /** At most 20. */
  readonly issues: readonly ValidationIssue[];

  constructor(source: Side, issues: readonly ValidationIssue[]) {
    const kept = issues
      .slice(0, MAX_ISSUES)
      .map(({ path, reason }) => ({ path: clip(path, 200), reason: clip(reason, 200) }));
    const listed = kept.map(({ path, reason }) => `${path || `the ${source}`} ${reason}`);
    super(`Invalid ${source}: ${listed.join("; ")}${issues.length > MAX_ISSUES ? "; and more" : ""}`);
    this.source = source;
    this.issues = kept;
  }
}

export function pointer(keys: readonly PropertyKey[]): string {
  return keys.map((key) => `/${String(key).replaceAll("~", "~0").replaceAll("/", "~1")}`).join("");
}
