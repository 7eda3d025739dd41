// How a streamed reply carries its HTTP status and headers: JSON, eight zero bytes, then the body.

export const HTTP_STREAM_TYPE = "application/vnd.awslambda.http-integration-response";

export const PRELUDE_END = "\0".repeat(8);

/** Function URLs are reported to hang on a stream with no body, so where the status allows one it gets a byte. */
export function fillerFor(status: unknown): string {
  return [204, 205, 304].includes(Number(status)) ? "" : "\n";
}

export function prelude(metadata: object): string {
  return JSON.stringify(metadata) + PRELUDE_END;
}
