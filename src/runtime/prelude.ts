// How a streamed reply carries its HTTP status and headers: JSON, eight zero bytes, then the body.

export const HTTP_STREAM_TYPE = "application/vnd.awslambda.http-integration-response";

export const PRELUDE_END = "\0".repeat(8);

export function prelude(metadata: object): string {
  return JSON.stringify(metadata) + PRELUDE_END;
}
